"""How far refinement goes, and what is said when it stops or cannot help."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from geometry.crashes import MesherDied
from geometry.mesh import ModelError
from pipelines.casefile.cases import read_case
from pipelines.convergence import refinement, study
from pipelines.judging.verdicts import judge
from tests.meshes import brick, run_case, write_case

# A bar with a shallow sharp notch, far from where it is bent most.
NOTCHED = """
    SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 60, 6, 8};
    Box(2) = {44, -1, 7, 6, 8, 2};
    BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }
"""
BENT = """
    part = {{ file = "bar.geo" }}
    regions = {{ root = {{ plane = "x", at = 0 }}, tip = {{ plane = "x", at = "60 mm" }} }}
    supports = [{{ type = "remote", on = "root" }}]
    loads = [{{ type = "force", on = "tip", vector = [0, 0, "-50 N"] }}]
    {top}
    [[checks]]
    name = "it"
    {check}
"""
ROOT_STRESS = 50 * 60 / (6 * 8**2 / 6)
STRESS, SAG = 'field = "von_mises"\nsafety_factor = 2', 'field = "displacement"\nmax = "1 mm"'


def bent(folder, check, top=""):
    result, checks = run_case(folder, BENT.format(top=top, check=check), bar_geo=NOTCHED)
    return result, checks["it"]


def test_a_singular_check_gives_the_peak_elsewhere_and_lines_that_settle_it(tmp_path):
    _, check = bent(tmp_path, STRESS)
    assert (check.verdict, check.utilisation) == ("inconclusive", None)
    assert "- a sharp inside corner at (44, " in check.advice
    lines = [line.strip() for line in check.advice.splitlines() if line.startswith("    ")]
    assert tomllib.loads("\n".join(lines[:-1])) == {
        "checks": [{"name": "it", "field": "collapse_factor", "min": 2}]
    }

    _, pasted = bent(tmp_path, f"{STRESS}\n{lines[-1]}")
    assert pasted.verdict == "pass"
    # The end's shear stress and warping move the peak a little from the bending stress.
    assert pasted.value == pytest.approx(ROOT_STRESS, rel=0.02)
    told = float(check.advice.partition("it is ")[2].split()[0])
    assert told == pytest.approx(pasted.value, abs=2 * pasted.uncertainty)


def test_a_clear_verdict_ends_the_pursuit_of_the_default_accuracy_only(tmp_path, monkeypatch):
    monkeypatch.setattr(study, "_CHEAP_UNKNOWNS", 1)
    result, check = bent(tmp_path, SAG)
    assert (check.verdict, len(result.meshes), result.warnings) == ("pass", 2, ())
    assert any("verdicts were clear" in note for note in result.notes)
    assert len(bent(tmp_path, SAG, 'mesh = { accuracy = "2 %" }')[0].meshes) == 3


def test_a_step_is_shortened_to_fit_only_if_the_mesh_must_be_finer():
    mesh = brick(counts=(6, 6, 6))
    nothing = (mesh, np.zeros(len(mesh.points), dtype=bool), [], [])
    # A whole step on so small a mesh shrinks every element by 0.7, which more than doubles the unknowns.
    assert refinement.plan(*nothing, 2 * mesh.unknowns).step < 1
    assert refinement.plan(*nothing, 2 * mesh.unknowns, must=False) is None
    assert refinement.plan(*nothing, 4 * mesh.unknowns, must=False).step == 1


def test_each_end_of_refinement_names_its_own_cause(tmp_path, monkeypatch):
    case = read_case(write_case(tmp_path, BENT.format(top="", check=SAG), bar_geo=NOTCHED))
    reached = []

    def die(*_):
        raise MesherDied("gmsh stopped.")

    monkeypatch.setattr(study._Study, "_finer", die)
    died = study.analyse(case, checkpoint=lambda analysis, _: reached.append(analysis))[0]
    monkeypatch.setattr(study, "MOST_MESHES", 1)
    for analysis, cause in (
        (died, "mesher failed"),
        (reached[0], "--timeout"),
        (study.analyse(case)[0], "meshes"),
    ):
        (check,) = judge(case, analysis).checks
        assert check.verdict == "inconclusive"
        assert cause in check.reason
        assert "max_unknowns" not in check.reason
        assert "fillet" not in check.reason + check.advice


def test_scikit_fem_is_named_in_the_result_and_refuses_what_is_not_statics(tmp_path):
    text = BENT.format(top="mesh = { refine = false }", check=SAG)
    case = read_case(write_case(tmp_path, text, bar_geo=NOTCHED))
    ours, theirs = (
        judge(each, study.analyse(each)[0]) for each in (case, replace(case, solver="scikit-fem"))
    )
    assert theirs.meshes[0].solver == "scikit-fem" != ours.meshes[0].solver
    assert theirs.checks[0].value == pytest.approx(ours.checks[0].value, rel=1e-5)
    modal = read_case(write_case(tmp_path, BENT.format(top="", check='field = "frequency"')))
    with pytest.raises(ModelError, match="linear statics only, and frequency needs more"):
        study.analyse(replace(modal, solver="scikit-fem"))


@pytest.mark.parametrize(
    ("pull", "verdict"), [(110, "inconclusive"), (90, "pass"), (-350, "pass"), (-450, "inconclusive")]
)
def test_a_brittle_part_is_in_doubt_past_the_strength_of_the_sign_that_it_sees(tmp_path, pull, verdict):
    text = f"""
        part = {{ type = "lever", length = "10 mm", depth = "10 mm", thickness = "10 mm" }}
        supports = [{{ type = "roller", on = "start" }}]
        loads = [{{ type = "pressure", on = "end", value = "{-pull} MPa" }}]
        checks = [{{ name = "it", field = "displacement", max = "1 mm" }}]
        mesh = {{ refine = false }}
        [material]
        young = "100 GPa"
        poisson = 0.25
        tensile_strength = "100 MPa"
        compressive_strength = "400 MPa"
    """
    (tmp_path / "iron.case.toml").write_text(text)
    case = read_case(tmp_path / "iron.case.toml")
    assert judge(case, study.analyse(case)[0]).verdict == verdict
