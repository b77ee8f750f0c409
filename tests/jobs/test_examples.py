"""The example models, listed and copied."""

import pytest

import faultbridge


def test_each_example_is_listed_with_what_it_shows(cli, models):
    listed = cli("examples", "--json").json["models"]
    files = [*models.glob("*.dft"), *models.glob("*.slim")]
    assert {model["name"] for model in listed} == {file.name for file in files}
    assert all(model["summary"] for model in listed)


def test_a_copy_that_the_user_has_edited_is_kept(cli, tmp_path):
    folder = tmp_path / "new" / "models"
    assert cli("examples", folder).err == ""
    assert cli("analyze", folder / "cold_spare.dft", "--json").json["mttf"]["max"] == 2
    (folder / "memory.dft").write_text("mine")
    run = cli("examples", folder)
    assert (run.status, run.err.count("\n")) == (0, 1)
    assert "memory.dft differs" in run.err
    assert (folder / "memory.dft").read_text() == "mine"


def test_bad_names(cli, write):
    assert cli("examples", write("a file")).status == 2
    with pytest.raises(faultbridge.InputError, match='did you mean "memory.dft"'):
        faultbridge.examples()["memory.dtf"]
