#!/usr/bin/env bats
# The models of hankel and sysid, judged by SciPy's simulation of what falc wrote.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# numpy CODE: with the helpers of systems.py, and the variables of p.out in `found`.
numpy() {
    PYTHONPATH=$ROOT/tests/cli "$PYTHON" -B -c "from systems import *
$1"
}

# solved KEYS: p.json has those keys, is proved, and verifies. Leaves the summary in $output.
solved() {
    echo "{$1}" >p.json
    exits 0 falc solve p.json
    falc verify --quiet p.json >/dev/null
}

SYSID='"type": "sysid", "u": "u.npy", "y": "y.npy"'
HANKEL='"type": "hankel", "h": "h.npy"'
VALIDATE='"validate": {"u": "later_u.npy", "y": "later_y.npy"}'
OVEN=$ROOT/problems/sysid.json

@test "hankel keeps a weak mode that lies behind the widest gap" {
    numpy 'k = np.arange(50)
np.save("h.npy", 0.95**k + 0.04 * 0.96**k * np.cos(1.1 * k) + 0.002 * random.randn(50))'
    solved '"type": "hankel", "h": "h.npy", "delta": 0.014, "norm": "l2"'
    holds '.order == 3 and .misfit < 0.01 and .warnings == []'
    numpy 'assert np.isclose(summary["misfit"], distance(impulse_response(50), np.load("h.npy")))'
}

@test "hankel warns of a poor model and of an unstable one" {
    solved '"type": "hankel", "h": "'"$ROOT"'/problems/data/tap-test.csv", "delta": 0.01, "order": 2'
    holds '.order == 2 and .misfit > 0.2 and (.warnings[0] | test("poor.*another order"))'
    solved '"type": "hankel", "h": [1, 2, 4, 8, 16], "length": 5'
    holds '.order == 1 and .misfit < 1e-4 and (.warnings[0] | test("unstable.*modulus 2"))'
}

@test "hankel finds the least order of an exact record that lasts, and continues it" {
    local order record
    while read -r order record; do
        numpy "k = np.arange(120.0); np.save('truth.npy', $record); np.save('h.npy', ($record)[:48])"
        solved "$HANKEL"
        holds ".order == $order"
        falc apply p.out --steps 120 -o forecast.npy
        numpy 'assert distance(np.load("forecast.npy").ravel(), np.load("truth.npy")) < 1e-4'
    done <<'END'
2 np.cos(0.5 * k)
1 1.02**k
1 np.exp(0.5j * k)
2 k + 1
END
    numpy 'assert any("x departs from the model" in text for text in summary["warnings"])
assert np.allclose(found["modes"], [[0, 0, np.nan]] * 2, atol=1e-8, equal_nan=True)'
}

@test "hankel finds the noise level, and the modes as well as that allows" {
    numpy 'np.save("h.npy", ringing(2001) + 0.1 * random.randn(2001))'
    solved "$HANKEL"', "penalty": "auto"'
    holds '.order == 6 and (.noise | near(0.1; 0.05)) and .penalty > 0 and .warnings == []'
    numpy 'assert np.linalg.norm(found["simulated"].ravel() - ringing(2001)) < 0.1 * 1.5 * np.sqrt(12)
assert np.allclose(found["modes"], MODES / [1, 2001, 1], rtol=0.05) and found["x"].size == 2001'
}

@test "hankel refits blocks of either shape, through gaps that a mask marks" {
    local block
    for block in "3, 1" "1, 3" "2, 2"; do
        numpy "p, m = $block"'
gains = np.einsum("ak,bk->bak", random.randn(p, 2), random.randn(m, 2) + 1j).reshape(p * m, 2)
clean = gains @ np.array([[0.98j], [0.97 + 0.1j]]) ** np.arange(150)
mask = random.rand(*clean.shape) < 0.8
np.save("truth.npy", clean), np.save("mask.npy", mask)
np.save("h.npy", mask * (clean + 0.02 * random.randn(*clean.shape)))'
        solved "$HANKEL, \"block\": [$block]"', "mask": "mask.npy", "penalty": "auto"'
        holds '.order == 2 and (.noise | near(0.02; 0.15))'
        numpy 'assert distance(found["simulated"], np.load("truth.npy")) < 0.01'
    done
}

@test "under the l1 norm, outliers do not bend the model" {
    numpy 'spikes = 20.0 * (random.rand(150) < 0.06)
np.save("h.npy", ringing(150) + spikes), open("delta.txt", "w").write(str(spikes.sum()))'
    solved "$HANKEL"', "norm": "l1", "length": 150, "delta": '"$(<delta.txt)"
    holds '.order == 6'
    numpy 'assert distance(found["simulated"].ravel(), ringing(150)) < 1e-3'
}

@test "verify notices a realization, a response or modes that were changed" {
    falc solve --quiet "$ROOT/problems/hankel.json" -o right --format csv
    local name
    for name in A B C sigma simulated modes; do
        cp -r right "$name"
        sed -i '$s/^[^,]*/0.123/' "$name/$name.csv"
        exits 3 falc verify "$ROOT/problems/hankel.json" -o "$name"
    done
}

@test "a long exact record with gaps is completed and proved without its matrix" {
    numpy 'np.save("h.npy", np.where(random.rand(20001) < 0.3, ringing(20001), np.nan))'
    solved "$HANKEL"', "length": 20001'
    holds '.methods == ["hankel"] and .order == 6 and .rank == 6 and .warnings == []'
    numpy 'assert distance(found["x"].ravel(), ringing(20001)) < 1e-5'
    (($(stat -c %s p.out/solution.mat) < 400 * 20001))
}

@test "the factored multiplier proves what the summary says, in either field and with blocks" {
    local case
    for case in "1, 1, 1500, 1500, False" "1, 1, 750, 1499, True" "2, 3, 600, 600, True"; do
        numpy "write_exact_record($case)"
        exits 0 falc solve p.json
        holds '.methods == ["hankel"]'
        falc verify --quiet p.json >/dev/null
        numpy 'objective, bound = dense_proof()
assert bound * (1 - 1e-4) <= summary["dual_bound"] <= bound * (1 + 1e-9)
assert objective * (1 - 1e-9) <= summary["objective"] <= objective * (1 + 1e-4)'
    done
}

@test "verify notices a long result that was changed, and composite gets the method" {
    numpy 'write_exact_record(1, 1, 1500, 1500, False)'
    falc solve --quiet p.json -o right --format npy >/dev/null
    local name
    for name in x dual dual_nuclear_U dual_nuclear_sigma dual_nuclear_V sigma; do
        cp -r right "$name"
        numpy "a = np.load('$name/$name.npy'); a.flat[0] += 0.1 * abs(a).max(); np.save('$name/$name.npy', a)"
        exits 3 falc verify p.json -o "$name"
    done
    numpy 'np.save("seen.npy", ~np.isnan(np.load("h.npy").T)), np.save("g.npy", np.load("h.npy").T)'
    solved '"type": "composite", "variables": {"x": [1500]}, "data": {"h": "g.npy", "W": "seen.npy"},
        "minimize": "nuclear(hankel(x))", "subject_to": "select(x - h, mask=W) == 0"'
    holds ".methods == [\"hankel\"] and (.objective | near($(jq .objective right/result.json); 2e-4))"
}

@test "the splitting for noisy records agrees with FALC under every norm" {
    numpy 'np.save("h.npy", np.where(random.rand(201) < 0.9, ringing(201) + 0.1 * random.randn(201), np.nan))'
    local keys
    for keys in '"delta": 0.3' '"delta": 1.3, "norm": "l2"' '"delta": 14, "norm": "l1"' '"penalty": 0.05'; do
        solved "$HANKEL, \"length\": 201, $keys"
        holds '.methods[0] == "hankel_formed"'
        exits 0 falc solve p.json -o plain --method falc
        holds ".objective | near($(jq .objective p.out/result.json); 2e-4)"
    done
}

@test "a solve that is cut short still has the record's model, and verifies as unproved" {
    numpy 'np.save("h.npy", ringing(3000) + 0.1 * random.randn(3000))'
    echo "{$HANKEL, \"delta\": 0.4}" >p.json
    exits 3 falc solve p.json --time-limit 0.01
    holds '.status == "time_limit" and .order >= 1'
    exits 3 falc verify p.json
    holds '.verified'
}

@test "hankel says before it starts that a large noisy matrix is slow" {
    numpy 'np.save("h.npy", random.randn(4000))'
    echo "{$HANKEL, \"delta\": 1}" >p.json
    exits 0 falc check p.json
    contains "$stderr" '"auto" takes seconds, and so does a smaller length or rows'
    exits 0 falc check p.json --set delta=null
    contains "$stderr" 'with noise, a Hankel matrix of 4000 x 4000'
    numpy 'np.save("h.npy", np.cos(np.arange(4000)))'
    exits 0 falc check p.json --set delta=null
    contains "$stderr" 'does not die away'
    exits 0 falc check p.json --set delta=null --set length=4000
    same "$stderr" ""
}

@test "sysid works from a working point, and is judged on a second record" {
    numpy 'for name in "", "later_":
    u, y = plant(800)
    np.save(name + "u.npy", u + 50), np.save(name + "y.npy", y + 350)'
    solved "$SYSID, $VALIDATE"', "center": true'
    holds '.order <= 3 and .fit > 0.95 and .validation_fit > 0.93 and .rows == 15'
    falc apply p.out later_u.npy -o answer.npy
    numpy 'y = np.load("y.npy")
assert np.isclose(summary["fit"], 1 - np.linalg.norm(found["simulated"].ravel() - y) / np.linalg.norm(y - y.mean()))
assert np.isclose(found["y_offsets"], y.mean()) and abs(found["y"].ravel() - y).max() < 0.2
assert abs(np.load("answer.npy").ravel() - np.load("later_y.npy"))[60:].max() < 0.2'
    numpy 'np.save("wide.npy", np.ones((5, 2)))'
    refuses "is 5 x 2, but the model takes real inputs of n x 1" falc apply p.out wide.npy
}

@test "sysid names center for pure noise on a level" {
    numpy 'np.save("u.npy", plant(400)[0]), np.save("y.npy", 350 + random.randn(400))'
    solved "$SYSID"
    holds '.misfit < 0.01 and .fit < 0.1 and (.warnings[0] | test("poor.*set center"))'
}

@test "sysid takes more rows for a dead time" {
    numpy 'for name in "", "later_":
    u, y = plant(800, delay=20)
    np.save(name + "u.npy", u), np.save(name + "y.npy", y)'
    solved "$SYSID, $VALIDATE"
    holds '.rows == 30 and .validation_fit > 0.96'
}

@test "sysid finds the pole of an unstable plant under feedback" {
    numpy 'reference, noise = random.randn(500), 0.02 * random.randn(500)
y = signal.lfilter([0, 1], [1, -0.5], reference - 0.6 * noise) + noise
np.save("u.npy", reference - 0.6 * y), np.save("y.npy", y)'
    solved "$SYSID"
    holds '.order == 1 and (.warnings[0] | test("one-step predictions"))'
    numpy 'assert np.isclose(found["A"], 1.1, atol=0.01) and np.isclose(found["B"] * found["C"], 1, atol=0.02)'
}

@test "sysid recovers an exact system, with its start" {
    numpy 'record(order=3, outputs=1, inputs=1, samples=120)'
    solved "$SYSID"
    holds '.order == 3 and .misfit < 1e-5 and .warnings == []'
    numpy 'assert error_on_new_inputs() < 1e-5 and distance(simulation(), np.load("y.npy")) < 1e-5'
}

@test "sysid finds the order through noise and gaps, whatever the outputs' units" {
    numpy 'record(order=4, outputs=2, inputs=2, samples=200, noise=0.05, gaps=0.1, units=[1e-4, 1e4])'
    solved "$SYSID, \"rows\": 8"
    holds '.order == 4 and .penalty > 0 and .warnings == []'
    numpy 'assert error_on_new_inputs() < 0.04 and np.isfinite(found["y"]).all()
assert np.isclose(summary["misfit"], distance(simulation(), np.load("y.npy")))'
    solved "$SYSID, \"rows\": 8, \"penalty\": 100"
    contains "$stderr" "set standardize"
}

@test "sysid minimises the nuclear norm of the projected matrix" {
    numpy 'record(order=2, outputs=2, inputs=1, samples=80, noise=0.1)'
    solved "$SYSID, \"rows\": 5, \"delta\": 1, \"order\": 2"
    numpy 'assert np.allclose(found["sigma"].ravel(), projected_sigma(5), atol=1e-8)
assert np.isclose(summary["objective"], projected_sigma(5).sum())
assert np.isclose(np.linalg.norm(found["y"] - np.load("y.npy")), 1, rtol=1e-3)'
}

@test "sysid warns of noise, of growth and of a dull input" {
    numpy 'np.save("u.npy", random.randn(60)), np.save("y.npy", random.randn(60))'
    solved "$SYSID, \"rows\": 4"
    holds '.order == 0 and (.warnings[0] | test("poor"))'
    numpy 'np.save("y.npy", signal.lfilter([0, 1], [1, -1.05], np.load("u.npy")))'
    solved "$SYSID, \"rows\": 4"
    holds '.order == 1 and (.warnings[0] | test("unstable.*modulus 1.05"))'
    numpy 'np.save("u.npy", np.ones(60))'
    solved "$SYSID, \"rows\": 4"
    contains "$stderr" "u does not excite the system fully"
}

@test "sysid does not take a drift for an unstable mode" {
    numpy 'u = random.randn(200)
y = signal.lfilter([0, 1], [1, -0.7], u) + 2 + np.arange(200) / 500 + 0.3 * random.randn(200)
np.save("u.npy", u), np.save("y.npy", y)'
    for order in "" ', "order": 2' ', "order": 3'; do
        solved "$SYSID$order"
        holds '.misfit < 0.25 and (.warnings | length == 1 and (.[0] | test("unit circle.*set center")))'
        numpy 'assert max(abs(np.linalg.eigvals(found["A"]))) < 1 + 1e-9'
    done
}

@test "sysid points out an output that is also an input" {
    numpy 'np.savetxt("log.txt", random.randn(60, 2))'
    echo '{"type": "sysid", "u": "log.txt", "y": "log.txt:2", "rows": 4}' >p.json
    exits 0 falc check p.json
    contains "$stderr" 'y is also a column of u'
}

@test "sysid names the cure for bad input" {
    refuses "a row for each sample" falc check "$OVEN" --set 'u=[1, 2, 3]'
    refuses "allows at most 120" falc check "$OVEN" --set rows=121
    refuses "allow at most 14" falc check "$OVEN" --set order=15 --set rows=15
    refuses "give it the same columns" falc check "$OVEN" --set 'validate={"u": [1, 2], "y": [[1, 2], [3, 4]]}'
    refuses "u: " falc check "$OVEN" --set "u=$ROOT/problems/data/oven.csv:temperature"
    refuses "column 2 has no value" falc check "$OVEN" --set 'u=[1, 2]' --set 'y=[[1, null], [2, null]]'
}

@test "the search for a penalty stops at a limit, resumes, and starts from a result" {
    exits 3 falc solve "$OVEN" -o out --max-iter 12
    holds '.status == "iteration_limit" and .iterations == 12'
    exits 0 falc solve "$OVEN" -o out --resume
    holds '.order == 2'
    exits 0 falc solve "$OVEN" -o again --start out --set "penalty=$(jq .penalty out/result.json)"
    holds ".iterations <= 2 and (.objective | near($(jq .objective out/result.json); 1e-4))"
}

@test "a sweep tabulates the order and the misfit" {
    falc solve --quiet "$OVEN" -o out --set penalty=0.1 --set 'sweep={"order": [1, 2]}'
    same "$(awk '{ print $(NF - 1), NR == 1 ? $NF : $NF < 0.1 }' out/sweep.tsv | xargs)" "order misfit 1 0 2 1"
}

@test "verify notices a model, an order or a misfit that was changed" {
    falc solve --quiet "$OVEN" -o right --format csv
    local name
    for name in A B C D x0 sigma simulated; do
        cp -r right "$name"
        sed -i '1s/^[^,]*/0.123/' "$name/$name.csv"
        exits 3 falc verify "$OVEN" -o "$name"
    done
    for name in order misfit penalty; do
        cp -r right "$name"
        jq ".$name *= 2" right/result.json >"$name/result.json"
        exits 3 falc verify "$OVEN" -o "$name"
    done
}
