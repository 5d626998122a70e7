"""Holds falc to SciPy, NumPy and pandas, in the current folder: formats.py CHECK."""

import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
import tifffile

RANDOM = np.random.default_rng(5)
DENSE = RANDOM.standard_normal((7, 5)) * 10.0 ** RANDOM.integers(-20, 20, (7, 5))
SPARSE = scipy.sparse.csc_matrix(DENSE * (RANDOM.random(DENSE.shape) < 0.3))
TURNED = DENSE + 1j * DENSE[::-1]
TURNED_SPARSE = SPARSE * (1 - 2j)
INTEGERS = [kind + size for kind in "iu" for size in "1248"]


def falc(*arguments):
    return subprocess.run(["falc", *arguments], capture_output=True, text=True, check=False)


def field_of(value):
    return complex if np.iscomplexobj(value) else float


def same(found, wanted):
    found, wanted = (a.toarray() if scipy.sparse.issparse(a) else a for a in (found, wanted))
    np.testing.assert_array_equal(found, np.asarray(wanted, field_of(wanted)), strict=True)


def reads(source, wanted):
    run = falc("cat", source)
    assert run.returncode == 0, run.stderr
    same(np.loadtxt(run.stdout.splitlines(), field_of(wanted), ndmin=2), wanted)


def refuses(source, words):
    run = falc("cat", source)
    assert run.returncode == 2 and words in run.stderr, run.stderr


def extremes(dtype):
    limits = np.iinfo(dtype) if np.dtype(dtype).kind in "iu" else np.finfo(dtype)
    return np.array([[limits.min, 0, 1], [limits.max, 2, 3]], dtype)


def mat_classes():
    variables = {dtype: extremes(dtype) for dtype in (*INTEGERS, "f4", "f8")}
    variables |= {"flags": DENSE > 0, "holes": SPARSE, "marks": SPARSE > 0, "counts": (SPARSE > 0) * 3}
    variables |= {"turned": TURNED, "c8": TURNED.astype("c8"), "turned_holes": TURNED_SPARSE}
    variables["zeros"] = scipy.sparse.csc_matrix((3, 2))
    for compressed in (False, True):
        scipy.io.savemat("x.mat", variables, do_compression=compressed)
        for name, value in variables.items():
            reads(f"x.mat:{name}", value)


def mat_version_4():
    variables = {"dense": DENSE, "holes": SPARSE, "f4": extremes("f4"), "i2": extremes("i2")}
    variables |= {"turned": TURNED, "turned_holes": TURNED_SPARSE, "by_rows": SPARSE.tocsr()}
    scipy.io.savemat("x.mat", {"words": "ab", **variables}, format="4")
    for name, value in variables.items():
        reads(f"x.mat:{name}", value)
    Path("cut.mat").write_bytes(Path("x.mat").read_bytes()[:-1])
    refuses("cut.mat:dense", "truncated")


def element(kind, data):
    return struct.pack(">2I", kind, len(data)) + data + bytes(-len(data) % 8)


def mat_objects():
    """A table, as MATLAB saves it, among numbers; and sizes and names of unusual types."""

    def variable(kind, name, *parts, sizes=(1, 1)):
        shape = element(6, struct.pack(">2I", *sizes)) if sizes else b""
        return element(
            14, element(6, struct.pack(">2I", kind, 0)) + shape + element(16, name) + b"".join(parts)
        )

    def number(name, value):
        return variable(6, name, element(9, struct.pack(">d", value)))

    def table(name):
        return variable(17, name, element(1, b"MCOS"), element(1, b"table"), number(b"", 0), sizes=())

    cell = variable(1, b"c", table(b""), number(b"", 7), sizes=(1, 2))
    workspace = table(b"people") + cell + number(b"x", 8) + number(b"", 9)
    Path("x.mat").write_bytes(b"MATLAB 5.0".ljust(124) + b"\1\0MI" + workspace)
    reads("x.mat", [[8]])
    reads("x.mat:c{2}", [[7]])
    refuses("x.mat:c{1}", "c{1} is of class object")
    refuses("x.mat:people", "people is of class object")


def mat_big_endian():
    Path("4.mat").write_bytes(struct.pack(">5i2s2d", 1000, 1, 2, 0, 2, b"x", 1.5, -2))
    reads("4.mat", [[1.5, -2]])
    # As MATLAB does, it stores doubles that are whole as integers, and a short name in its tag.
    heading = element(6, struct.pack(">2I", 6, 0)) + element(5, struct.pack(">2i", 1, 2))
    variable = heading + struct.pack(">2H4s", 1, 1, b"x") + element(3, struct.pack(">2h", 300, -2))
    Path("5.mat").write_bytes(b"MATLAB 5.0".ljust(124) + b"\1\0MI" + element(14, variable))
    reads("5.mat", [[300, -2]])


def mat_nesting():
    nested = 1.0
    for _ in range(64):
        nested = {"f": nested}
    scipy.io.savemat("x.mat", {"s": nested})
    reads("x.mat", [[1]])
    scipy.io.savemat("x.mat", {"s": {"f": nested}})
    refuses("x.mat", "more than 64 deep")


def save_73(path):
    """As hdf5storage lays a workspace out, with class names padded or of variable length."""

    def put(group, name, value, kind, **options):
        dataset = group.create_dataset(name, data=np.transpose(value), **options)
        if kind:
            dataset.attrs["MATLAB_class"] = kind
        return dataset

    def put_group(parent, name, kind):
        group = parent.create_group(name)
        group.attrs["MATLAB_class"] = np.bytes_(kind)
        return group

    with h5py.File(path, "w", userblock_size=512) as file:
        put(file, "dense", DENSE, np.bytes_("double"))
        put(file, "large", np.tile(DENSE, (30, 30)), "double", compression="gzip")
        put(file, "packed", np.zeros((30, 30)), "double", compression="lzf")
        put(file, "bare", extremes(">i2"), None)
        put(file, "flags", DENSE > 0, np.bytes_("logical"))
        put(file, "turned", TURNED, np.bytes_("double"))
        put(file, "none", np.uint64([0, 3]), np.bytes_("double")).attrs["MATLAB_empty"] = np.uint8(1)
        put(file, "when", np.uint32([[3707764736, 2, 1, 1]]), np.bytes_("datetime"))
        put_group(file, "cost", "function_handle")
        options = put_group(file, "options", "struct")
        put_group(options, "callback", "function_handle")
        put(options, "start", DENSE[:, :1], np.bytes_("double"))
        holes = put_group(file, "holes", "double")
        holes.attrs["MATLAB_sparse"] = np.uint64(SPARSE.shape[0])
        holes.update(data=SPARSE.data, ir=np.uint64(SPARSE.indices), jc=np.uint64(SPARSE.indptr))
        held = put(file.create_group("#refs#"), "a", DENSE[:2], np.bytes_("double"))
        put(file, "cells", np.array([[file["cost"].ref, held.ref]], h5py.ref_dtype), np.bytes_("cell"))
        file["elsewhere"] = h5py.ExternalLink("other.mat", "dense")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def mat_version_73():
    save_73("x.mat")
    variables = {"dense": DENSE, "large": np.tile(DENSE, (30, 30)), "bare": extremes("i2")}
    variables |= {"flags": DENSE > 0, "turned": TURNED, "holes": SPARSE}
    variables |= {"options.start": DENSE[:, :1], "cells{2}": DENSE[:2]}
    for name, value in variables.items():
        reads(f"x.mat:{name}", value)
    assert "none\t0x3\tdouble" in falc("info", "x.mat:none").stdout
    refuses("x.mat:packed", "lzf")
    refuses("x.mat:cost", "cost is of class function")
    refuses("x.mat:when", "when is of class object")
    refuses("x.mat:elsewhere", "no variable")
    with h5py.File("x.mat", "a") as file:
        file["cells"][0, 0] = file["cells"].ref
    refuses("x.mat:dense", "more than 64 deep")


def mat_damaged_73():
    save_73("x.mat")
    whole = np.fromfile("x.mat", np.uint8)
    refusals = 0
    for _ in range(40):
        damaged = whole.copy()
        damaged[RANDOM.integers(512, 4096, 12)] = RANDOM.integers(0, 256, 12)
        damaged.tofile("x.mat")
        run = falc("info", "x.mat")
        assert run.returncode in (0, 2) and run.stderr.count("\n") <= 1, run
        refusals += "corrupt" in run.stderr
    assert refusals > 0


def npz_arrays():
    wide = np.zeros(1, [(f"field {k}", "f8") for k in range(2000)])
    for save in (np.savez, np.savez_compressed):
        save("x.npz", X=DENSE, turned=np.asfortranarray(TURNED), names=["a", "b"], notes={}, wide=wide)
        reads("x.npz:X", DENSE)
        reads("x.npz:turned", TURNED)
        refuses("x.npz", "several variables (X, turned)")
        refuses("x.npz:names", "names is of class U1")
        assert "notes\t" in falc("info", "x.npz").stdout
        save("x.npz", np.tile(DENSE, (20, 20)))
        reads("x.npz", np.tile(DENSE, (20, 20)))
        whole = Path("x.npz").read_bytes()
        at = len(whole) - 200
        Path("x.npz").write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        refuses("x.npz", "corrupt")
        Path("x.npz").write_bytes(whole[:at])
        refuses("x.npz", "truncated")


def npz_sparse():
    for value in (SPARSE[:6, :4], TURNED_SPARSE[:6, :4], SPARSE[:6, :4] > 0, SPARSE[:6, :4] * 0):
        for stored in (value, value.tocsr(), value.tocoo(), value.todia(), value.tobsr((3, 2))):
            scipy.sparse.save_npz("x.npz", stored)
            reads("x.npz", value)
    np.savez("x.npz", format="coo", shape=[2, 3], data=[5, 6], coords=[[0, 1], [2, 0]])
    reads("x.npz", [[0, 0, 5], [6, 0, 0]])
    np.savez("x.npz", format="csr", shape=[1, 2], data=[1], indices=[2], indptr=[0, 1])
    refuses("x.npz", "do not add up")


def tiff_samples():
    for dtype in ("u1", "i2", "u4", "f2", "f4", "f8"):
        picture = RANDOM.uniform(0 if dtype[0] == "u" else -99, 99, (20, 35)).astype(dtype)
        for options in (
            {"tile": (16, 16)},
            {"rowsperstrip": 7, "byteorder": ">"},
            {"bigtiff": True, "compression": "zlib"},
        ):
            tifffile.imwrite("x.tif", picture, **options)
            reads("x.tif", picture)
    colours = RANDOM.integers(0, 256, (3, 20, 35), "u1")
    tifffile.imwrite("x.tif", colours, photometric="rgb", planarconfig="separate", tile=(16, 16))
    reads('{"file": "x.tif", "color": true}', np.vstack(colours))
    assert '"color": true' in falc("cat", "x.tif").stderr
    tifffile.imwrite("x.tif", colours[0], photometric="miniswhite")
    reads("x.tif", 255 - colours[0])
    tifffile.imwrite("x.tif", colours[0] > 99, photometric="minisblack")
    reads("x.tif", 255 * (colours[0] > 99))


def tiff_stacks():
    stack = RANDOM.integers(0, 4000, (5, 2, 6), "u2")
    columns = stack.transpose(1, 2, 0).reshape(12, 5, order="F")
    for name in ("a.tif", "b.tif"):
        with tifffile.TiffWriter(name) as file:
            for page in stack:
                file.write(page)
    reads('{"file": "a.tif", "pages": true}', columns)
    reads('{"file": "*.tif", "pages": true}', np.hstack([columns, columns]))
    reads("a.tif", stack[0])
    for source in ("a.tif", "*.tif"):
        assert '"pages": true' in falc("cat", source).stderr
    Path("a.tif").write_bytes(Path("b.tif").read_bytes()[:-300])
    refuses('{"file": "a.tif", "pages": true}', "truncated")


def zip_archives():
    pd.DataFrame(DENSE).to_csv("x.csv.zip")
    reads("x.csv.zip", DENSE)
    for other, words in (("b.csv", "archive of 2 files"), ("[Content_Types].xml", "save the sheet")):
        with zipfile.ZipFile("x.zip", "w") as archive:
            archive.writestr("a.csv", "1")
            archive.writestr(other, "2")
        refuses("x.zip", words)


def npy_types():
    for dtype in (*INTEGERS, "f2", "f4", "f8"):
        for order in "<>":
            np.save("x.npy", extremes(dtype).astype(order + dtype))
            reads("x.npy", extremes(dtype))
    for value in (DENSE > 0, TURNED, TURNED.astype(">c8"), np.array([[6e-8, np.inf, np.nan]], "f2")):
        np.save("x.npy", value)
        reads("x.npy", value)
    for dtype, words in (("O", "object"), ("f8,i4", "structured"), ("U1", "U1")):
        np.save("x.npy", np.zeros(2, dtype))
        refuses("x.npy", words)


def npy_shapes():
    for shape in ((), (3,), (70, 131), (3, 5, 4), (2, 3, 4, 2)):
        for order, version, turn in (("C", (1, 0), 1), ("F", (2, 0), 1), ("C", (1, 0), 1 - 2j)):
            value = np.asarray(RANDOM.standard_normal(shape) * turn)
            with open("x.npy", "wb") as file:
                np.lib.format.write_array(file, np.array(value, order=order), version)
            reads("x.npy", value.reshape(-1, shape[-1] if len(shape) > 1 else 1, order="F"))


def mtx_complex():
    square = TURNED[:5]
    mirrored = {"symmetric": square.T, "skew-symmetric": -square.T, "hermitian": square.conj().T}
    for symmetry, other in mirrored.items():
        # SciPy 1.10 lists the diagonal of a complex skew array, against the format.
        for store in (scipy.sparse.coo_matrix, np.asarray)[: 1 if "skew" in symmetry else 2]:
            scipy.io.mmwrite("x.mtx", store(square + other), precision=17, symmetry=symmetry)
            reads("x.mtx", square + other)


def pandas_tables():
    gappy = np.where(np.eye(*DENSE.shape), np.nan, DENSE)
    named = pd.DataFrame(gappy, pd.date_range("2024-01-01", periods=7), list("abcdé"))
    for frame in (pd.DataFrame(gappy), named):
        for options in (
            {},
            {"sep": ";", "decimal": ","},
            {"sep": "\t", "encoding": "utf-16"},
            {"quoting": 1},
        ):
            frame.to_csv("x.csv", **options)
            reads("x.csv", gappy)


def opened_by_python():
    loaders = {
        "mat": lambda path: scipy.io.loadmat(path)["X"],
        "mtx": scipy.io.mmread,
        "mtx.gz": scipy.io.mmread,
        "npy": np.load,
        "csv": lambda path: np.loadtxt(path, field_of(value), delimiter=","),
        "tsv": lambda path: np.loadtxt(path, field_of(value)),
    }
    for value in (DENSE, SPARSE, TURNED, TURNED_SPARSE, scipy.sparse.csc_matrix((3, 2))):
        scipy.io.savemat("in.mat", {"X": value})
        for extension, load in loaders.items():
            assert falc("cat", "in.mat", "-o", f"out.{extension}").returncode == 0
            same(load(f"out.{extension}"), value)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
