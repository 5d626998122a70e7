#!/usr/bin/python3
"""Writes the data of the example problems beside this script. Needs NumPy and SciPy."""

from pathlib import Path

import numpy as np
from scipy import fft, signal

HERE = Path(__file__).resolve().parent


def table(name, values):
    np.savetxt(HERE / f"{name}.csv", values + 0.0, fmt="%.12g", delimiter=",")


def complex_table(name, values):
    """Rounded to four places. A missing entry is NaN."""
    cells = [
        ["NaN" if np.isnan(z) else f"{z.real + 0:g}{z.imag + 0:+g}j" if z else "0" for z in row]
        for row in np.round(values, 4).reshape(len(values), -1)
    ]
    (HERE / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in cells))


def lines(name, header, rows):
    (HERE / f"{name}.csv").write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


def entries(name, matrix, kept):
    lines = ["%%MatrixMarket matrix coordinate real general"]
    lines.append(f"{matrix.shape[0]} {matrix.shape[1]} {kept.sum()}")
    for i, j in zip(*np.nonzero(kept), strict=True):
        lines.append(f"{i + 1} {j + 1} {matrix[i, j]:.12g}")
    (HERE / f"{name}.mtx").write_text("\n".join(lines) + "\n")


def spikes(random):
    """Five spikes among 64 places, seen through 28 sums with random signs."""
    x = np.zeros(64)
    x[[6, 19, 30, 41, 57]] = [3, -1.5, 2, 0.75, -2.5]
    signs = random.choice([-1, 1], (28, 64))
    table("spikes", x)
    table("signs", signs)
    table("spike-sums", signs @ x)
    table("noisy-spike-sums", np.round(signs @ x + 0.3 * random.randn(28), 2))


def sensors(random):
    """Forty sensors over 48 hours: each mixes two waves, and 4% of the readings are faulty."""
    hours = np.arange(48)
    waves = np.round([np.sin(2 * np.pi * hours / 24), np.cos(2 * np.pi * hours / 16)], 2)
    clean = (random.choice([-1, 1], (40, 2)) * np.round(random.uniform(2, 4, (40, 2)), 1)) @ waves
    faults = random.choice([-1, 1], clean.shape) * random.randint(4, 10, clean.shape)
    faults *= random.rand(*clean.shape) < 0.04
    table("sensors", clean + faults)
    table("sensors-rounded", np.round(clean + faults, 1))
    table("sensors-clean", clean)
    table("sensors-noisy", np.round(clean + faults + 0.2 * random.randn(*clean.shape), 2))
    entries("sensor-faults", faults, faults != 0)


def ratings(random):
    """Forty people with two tastes give 30 films 720 ratings; 40 more are held out."""
    people, films = (np.c_[np.ones(n), random.choice([-1, 1], (n, 2))] for n in (40, 30))
    stars = people * [3, 1, 1] @ films.T
    draw = random.permutation(stars.size).reshape(stars.shape)
    entries("ratings", stars, draw < 720)
    entries("ratings-held-out", stars, draw >= stars.size - 40)


def reviews(random):
    """Sixty people give forty films 900 ratings, by mood, merit and two tastes; 100 more are held out."""
    mood, merit = 0.4 * random.randn(60, 1), 0.5 * random.randn(40)
    liking = 3 + mood + merit + 0.6 * random.randn(60, 2) @ random.randn(2, 40)
    stars = np.clip(np.round(liking + 0.3 * random.randn(60, 40)), 1, 5).astype(int)
    people, films = np.unravel_index(random.permutation(stars.size)[:1000], stars.shape)
    rows = [(f"u{i + 1}", 101 + j, stars[i, j]) for i, j in zip(people, films, strict=True)]
    lines("reviews", "user,film,stars", rows[:900])
    lines("reviews-held-out", "user,film,stars", rows[900:])


def houses(random):
    """The prices of 120 houses go by their area, age and district alone; three lack an age."""
    area, age, noise = random.randint(45, 220, 120), random.randint(0, 90, 120), random.randn(120)
    rooms, floors = area // 30 + random.randint(0, 3, 120), random.randint(1, 4, 120)
    garden, district = random.randint(0, 400, 120), random.choice(["centre", "hill", "port"], 120)
    price = np.round(80 + 2 * area - 0.9 * age - 60 * (district == "port") + 15 * noise)
    known_age = np.where(np.arange(120) % 40 == 7, "", age.astype(str))
    rows = zip(area, rooms, known_age, floors, garden, district, price.astype(int), strict=True)
    lines("houses", "area,rooms,age,floors,garden,district,price", rows)


def weather(random):
    """Eighty days of six readings in their own units, driven by the season and the cloud."""
    season, cloud = np.sin(np.arange(80) / 9), random.randn(80)
    drivers = np.c_[season, cloud] @ [[1, 0.9, 0.6, -0.3, -0.2, 0.8], [-0.3, 0.2, -0.8, 0.9, -0.7, -0.5]]
    noisy = drivers + 0.15 * random.randn(*drivers.shape)
    readings = np.round([18, 9, 210, 65, 1013, 45] + noisy * [7, 5, 70, 12, 8, 15], 1)
    cells = np.where(random.rand(*readings.shape) < 0.12, "", readings.astype(str))
    table("weather-complete", readings)
    lines("weather", "high,low,sunshine,humidity,pressure,ozone", cells)


def visitors(random):
    """Twelve years, by month: a growth of 0.4% a month, a yearly and a half-yearly wave, and noise."""
    k = np.arange(144)
    season = -14 * np.cos(2 * np.pi * k / 12) + 6 * np.cos(2 * np.pi * k / 6)
    counts = np.round(60 * 1.004**k + season + 2 * random.randn(k.size), 1)
    months = [f"{2010 + month // 12}-{month % 12 + 1:02}" for month in k]
    lines("visitors", "month,visitors", zip(months, counts, strict=True))


def tap_test(random):
    """Two modes of a struck structure ring down, under noise of at most 0.01."""
    k = np.arange(60)
    ringing = 0.9**k * np.cos(0.45 * k) + 0.7 * 0.88**k * np.sin(1.3 * k)
    table("tap-test", np.round(ringing + random.uniform(-0.009, 0.009, k.size), 3))


def oven(random):
    """A heater is switched at random, and a noisy thermometer, which sometimes fails, follows with
    two lags. Both are measured from their working point."""
    heater = np.repeat(random.choice([-1, 1], 80), 3)
    temperature = signal.lfilter([0, 0.4], np.poly([0.9, 0.6]), heater) + 0.15 * random.randn(240)
    readings = np.where(random.rand(240) < 0.05, "", np.round(temperature, 2).astype(str))
    lines("oven", "heater,temperature", zip(heater, readings, strict=True))


def sketch(random):
    """An 8 x 6 multiplication table, seen through 34 sums with random signs."""
    products = np.outer([1, 2, 3, 4, -1, -2, -3, -4], [1, 2, 3, -1, -2, -3])
    signs = random.choice([-1, 1], (34, products.size))
    table("products", products)
    table("product-signs", signs)
    table("product-sums", signs @ products.ravel(order="F"))


def survey(random):
    """Correlations of nine questions: 1 to 4 measure one trait, 5 to 7 another, 8 and 9 none."""
    loadings = np.array([[1, 1, 1, 1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 0, 0]])
    answers = random.randn(300, 2) @ loadings + 0.5 * random.randn(300, 9)
    table("survey", np.round(np.corrcoef(answers.T), 3))


def pulses(random):
    """Eight pulses among 256 places, and a quarter of their cosine transform."""
    x = np.zeros(256)
    x[random.choice(256, 8, replace=False)] = [10, -7, 5, 3, -2, 1, -0.5, 0.25]
    frequencies = np.sort(random.choice(256, 64, replace=False))
    entries("pulses", x[:, None], x[:, None] != 0)
    table("frequencies", frequencies + 1)
    table("pulse-spectrum", fft.dct(x, norm="ortho")[frequencies])


def shapes(random):
    """Two rectangles, blurred by a 3 x 3 box and with noise added."""
    image = np.zeros((20, 20))
    image[3:11, 3:10], image[9:17, 12:18] = 1, 0.5
    blurred = signal.convolve2d(image, np.ones((3, 3)))
    table("shapes", image)
    table("shapes-blurred", np.round(blurred + 0.1 * random.randn(*blurred.shape), 2))


def scan(random):
    """A head of four tissues, each with its own phase, and a quarter of its frequencies under
    noise. The low ones are the likeliest to be measured."""
    y, x = np.mgrid[-1:1:48j, -1:1:48j]
    head = np.zeros(x.shape, complex)
    ellipses = [
        (0, 0, 0.7, 0.9, 1),
        (0, 0, 0.58, 0.78, 0.4 + 0.2j),
        (-0.22, -0.1, 0.14, 0.35, 0.1j),
        (0.2, 0.3, 0.17, 0.17, 0.6 - 0.5j),
    ]
    for across, down, width, height, tissue in ellipses:
        head[np.hypot((x - across) / width, (y - down) / height) < 1] = tissue
    frequency = np.hypot(*np.meshgrid(fft.fftfreq(48), fft.fftfreq(48)))
    rank = frequency * random.rand(48, 48)
    measured = rank < np.quantile(rank, 0.25)
    samples = fft.fft2(head, norm="ortho").T[measured.T]
    complex_table("head", head)
    table("head-frequencies", measured)
    complex_table("head-spectrum", samples + 0.003 * random.randn(samples.size, 2) @ [1, 1j])


def decay(random):
    """Three damped spectral lines, two of them close, with four samples in ten lost."""
    poles = np.exp(2j * np.pi * np.array([0.11, 0.135, -0.27]) - [0.01, 0.02, 0.015])
    record = poles ** np.arange(101)[:, None] @ [1, 0.7j, 0.5]
    complex_table("decay", np.where(random.rand(101) < 0.4, np.nan, record))


if __name__ == "__main__":
    for write in (
        spikes,
        sensors,
        ratings,
        reviews,
        houses,
        weather,
        visitors,
        tap_test,
        oven,
        sketch,
        survey,
        pulses,
        shapes,
        scan,
        decay,
    ):
        write(np.random.RandomState(1))
