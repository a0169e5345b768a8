# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiment files and flags: what they mean, and how mistakes are refused."""
from pathlib import Path

import pytest
from gnuradio.memfec._simulator.experiment import Changes, lay_out, read_document
from gnuradio.memfec._simulator.inputs import Inputs
from gnuradio.memfec._simulator.plans import Plan
from simulation import SMALL_CODE, counts, curves, point, run

SAMPLE = Path(__file__).parents[1] / "data" / "experiment-v1.toml"
PAPERS = sorted((Path(__file__).parents[2] / "examples" / "papers").glob("*.toml"))
BASE = f'code = "{SMALL_CODE}"\n'
LINK = BASE + "[link]\nebn0 = 2\n"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", PAPERS, ids=lambda path: path.stem)
def test_every_shipped_experiment_is_accepted(path):
    inputs = Inputs()
    for curve in lay_out(read_document(path), path.parent, Changes()):
        assert Plan(curve, inputs).current.job.n > 0


def test_the_first_sweep_is_the_axis_and_the_others_multiply_the_curves():
    found = curves(SAMPLE)
    assert [curve["label"] for curve in found] == [
        "=1+1 Größe, gamma=0.1",
        "=1+1 Größe, gamma=0.01",
        "_plain $5 or $6",
    ]
    assert [p["value"] for p in found[0]["points"]] == [1.5, 2, 2.5]
    assert found[2]["settings"]["link"]["noise"]["burst_length"] == 10
    assert Path("experiment-v1.json").exists() and not list(Path().glob("*.journal"))


def test_flags_say_the_same_as_a_file():
    by_flags = curves(
        *f"--code {SMALL_CODE} --interleave --source stay=0.9 --taps 1,0.5".split(),
        *"--noise class_a,impulsive_index=0.1,gamma=0.1,burst_length=10".split(),
        *"--ebn0 1.5:2.5:0.5 --errors 20 --frames 200 --seed 7 --set iterations=10".split(),
    )
    assert counts(by_flags) == counts(curves(SAMPLE, "--only", "gamma=0.1"))


def test_flags_override_the_file_and_any_parameter_can_be_the_axis():
    (curve,) = curves(
        SAMPLE, "--ebn0", -1, "--set", "gamma=0.1", "--sweep", "iterations=1,20", "--receiver", "a"
    )
    assert curve["axis"] == "receiver.iterations" and curve["settings"]["link"]["ebn0"] == -1
    once, often = curve["points"]
    assert once["mean_iterations"] <= 1 and once["fer"] > often["fer"]


def test_stop_rules_end_points_and_curves():
    flags = "--code", SMALL_CODE, "--ebn0"
    assert point(*flags, 6, "--frames", 1001)["frames"] == 1001
    assert 300 <= point(*flags, 1, "--errors", 300)["frame_errors"] < 400
    assert point(*flags, -3, "--errors", 1, "--set", "min_frames=500")["frames"] >= 500
    (curve,) = curves(*flags, "-1:9:2", "--frames", 200, "--min-fer", 0.02)
    assert [p["value"] for p in curve["points"]] == [-1, 1, 3]


def test_paths_in_a_file_start_from_its_folder():
    Path("far").mkdir()
    Path("far/data.bin").write_bytes(bytes(500))
    Path("far/run.toml").write_text(LINK + 'source = "data.bin"\n[run]\nframes = 50')
    assert point("far/run.toml", "--ebn0", -2)["fer"] < 0.2  # only the zeros make this possible


def test_paths_in_a_sweep_start_from_where_it_was_written():
    Path("far").mkdir()
    for name in ("a.bin", "b.bin", "far/a.bin", "far/b.bin"):
        Path(name).write_bytes(bytes(50))
    sweep = '[sweep]\nsource = ["a.bin", "b.bin"]\n'
    Path("far/run.toml").write_text(LINK + sweep + "[run]\nframes = 2")
    for flags, folder in [([], "far"), (["--sweep", "source=a.bin,b.bin"], ".")]:
        sent = [c["settings"]["link"]["source"]["file"] for c in curves("far/run.toml", *flags)]
        assert sent == [str(Path(folder, name).absolute()) for name in ("a.bin", "b.bin")]


@pytest.mark.parametrize("encoding, newline", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_files_from_windows_editors_are_read(encoding, newline):
    Path("run.toml").write_text(SAMPLE.read_text("utf-8"), encoding, newline=newline)
    assert read_document(Path("run.toml")) == read_document(SAMPLE)


@pytest.mark.parametrize(
    "text, hint",
    [
        ('titel = "x"\n' + LINK, "did you mean 'title'"),
        (LINK + "tap = [1]", "did you mean 'taps'"),
        (BASE + "[link]\nEbN0 = 2", "did you mean 'ebn0'"),
        (LINK + "[recevier]\niterations = 5", "did you mean 'receiver'"),
        (LINK + "[receiver]\niteratons = 5", "did you mean 'iterations'"),
        (LINK + "[[curve]]\nnoise_metod = 'clip'", "did you mean 'noise_method'"),
        (LINK + "[[curve]]\nlable = 'x'", "did you mean 'label'"),
        (LINK + "[[curve]]\nlink.tpas = [1]", "did you mean 'taps'"),
        (LINK + "[run]\nerors = 5", "did you mean 'errors'"),
        (LINK + "[sweep]\nburst_lenght = [2, 3]", "did you mean 'burst_length'"),
        (LINK + "source = { stai = 0.9 }", "did you mean 'stay'"),
        (LINK + "noise = { model = 'class_a', gama = 1 }", "did you mean 'gamma'"),
        (LINK + "noise = { modle = 'class_a', gamma = 1 }", "did you mean 'model'"),
        (LINK + "noise = { recordng = 'a.wav' }", "did you mean 'recording'"),
        (LINK + "noise = 'gausian'", "did you mean 'gaussian'"),
        (LINK + "noise = { model = 'class_a', gamma = 1 }", "needs impulsive_index"),
        (LINK + "seed = 3", "it belongs at run.seed"),
        (LINK + "snr = 3", "ebn0 or snr"),
        (BASE + "[link]\nebn0 = [1, 2]", "[sweep]"),
        (BASE + "[sweep]\nebn0 = '1:3'", "FIRST:LAST:STEP"),
        (BASE + "[sweep]\nebn0 = '3:1:0.5'", "check its step"),
        (BASE + "[sweep]\nebn0 = '0:1:1e-9'", "check its step"),
        (BASE + "[sweep]\nebn0 = '0:1e999999:1'", "check its step"),
        (LINK + "[sweep]\nlink.tap = [1, 2]", "did you mean 'taps'"),
        ("code = 'ieee1901-2/3'\n[link]\nsnr = 2", "needs both k and tail"),
        (BASE, "SNR"),
        ("[link]\nebn0 = 2", "name a code"),
        (LINK + "taps = [0, 0]", "taps"),
        (LINK + "taps = [1]\ndelay = 1", "delay"),
        (LINK + "[run]\nframes = 0", "frames"),
        (LINK + "[receiver]\nrule = 'best'", "rule"),
        (LINK + "[receiver]\niterations = 'many'", "iterations"),
        (LINK + "[[receiver]]\nrule = 'fast'", "[[curve]]"),
        ("version = 2\n" + LINK, "update gr-memfec"),
        (LINK + "taps = [1", "not valid TOML"),
    ],
)
def test_a_mistake_is_refused_with_its_cure(text, hint):
    Path("run.toml").write_text(text)
    message = run("sim", "run.toml", status=2)
    assert hint in message and "run.toml" in message and message.count("\n") == 1
    assert [path.name for path in Path().iterdir()] == ["run.toml"]


def test_results_never_replace_some_other_file():
    Path("experiment-v1.json").write_text('{"mine": 1}')
    assert "left alone" in run("sim", SAMPLE, status=2)
    assert "cannot write" in run("sim", SAMPLE, "-o", "no/such/folder.json", status=2)
    assert Path("experiment-v1.json").read_text() == '{"mine": 1}'
