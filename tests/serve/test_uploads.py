import io
import stat
import zipfile

import h5py
import pytest
from houses import full_house
from served import commands, errors

from vaws_db.serve import limits


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The bytes of the files of the stored `roof`, without its patch, by their paths in the folder."""
    folder = full_house().write(tmp_path_factory.mktemp("upload") / "roof")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def upload_zip(app, content, name="my roof.zip"):
    return app.send("/upload/scenario", files={"file": (name, content)})


def test_a_folder_and_zips_as_people_make_them_give_the_hash_of_an_import(empty_app, files, tmp_path):
    folder = [("folder", (f"roof/{name}", content)) for name, content in files.items()]
    answer = empty_app.send("/upload/scenario", {"message": "first"}, folder)
    assert commands(empty_app.page(answer["go_to"]))[0][:4] == ["import", "roof", "--message", "first"]

    from_a_mac = {f"work/on_mac/{name}": content for name, content in files.items()}
    from_a_mac |= {"__MACOSX/work/on_mac/._roof.cfg": b"\0\5", "work/on_mac/output/results.h5": b"x"}
    from_windows = {f"on_windows/{name}".replace("/", "\\"): content for name, content in files.items()}
    for members in (files, from_a_mac, from_windows):
        assert upload_zip(empty_app, zipped(members))["go_to"]

    expected = empty_app.db.import_scenario(full_house().write(tmp_path / "direct")).content_hash
    stored = empty_app.db.list().set_index("scenario").content_hash.to_dict()
    assert stored == dict.fromkeys(["direct", "my roof", "on_mac", "on_windows", "roof"], expected)


def test_problems_name_their_file_line_and_column_but_no_path_of_the_server(shared_app, files):
    header, first, *rest = files["input/house/conn_types.csv"].decode().splitlines()
    name, _, *others = first.split(",")
    broken = "\n".join([header, ",".join([name, "strong", *others]), *rest])
    answer = upload_zip(shared_app, zipped(files | {"input/house/conn_types.csv": broken}))
    assert errors(answer)[None].startswith("conn_types.csv line 2, column strength_mean: 'strong' is not")

    answer = upload_zip(shared_app, zipped(files | {"second.cfg": b""}))
    assert errors(answer)[None].startswith("my roof has several .cfg files".capitalize())


@pytest.mark.parametrize(
    "name", ["../out.csv", "a/../../../out.csv", "..\\out.csv", "{tmp}/out.csv", "C:out.csv", "NUL.csv"]
)
def test_no_name_leads_out_of_the_folder(shared_app, files, tmp_path, name):
    name = name.format(tmp=tmp_path)
    in_zip = upload_zip(shared_app, zipped(files | {name: b"x"}))
    in_folder = shared_app.send("/upload/scenario", files=[("folder", (name, b"x"))])
    assert "is not a plain name" in errors(in_zip)[None]
    assert "is not a plain name" in errors(in_folder)[None]
    assert list(tmp_path.iterdir()) == []


def test_archives_that_are_not_plain_are_refused(shared_app, files):
    link = zipfile.ZipInfo("input/house/link.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    many = {f"{number}.csv": b"" for number in range(limits.SCENARIO_FILES + 1)}
    two = {f"{folder}/{name}": content for folder in "ab" for name, content in files.items()}
    for content, cause in (
        (zipped(files | {link: "zones.csv"}), "is a link"),
        (zipped(files | {"large.csv": bytes(limits.SCENARIO_BYTES)}), "more than the limit of 100 MB"),
        (zipped(files, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped(many), "more than the limit of 1,000 input files"),
        (zipped(two), "holds 2 scenarios"),
        (zipped({"notes.txt": b""}), "has no .cfg file"),
        (zipped(files)[:-100], "is not a zip file"),
        (b"", "is not a zip file"),
    ):
        assert cause in errors(upload_zip(shared_app, content))[None]
    assert len(shared_app.db.list()) == 3


def test_a_results_file_becomes_a_run_of_its_house(app, tmp_path):
    app.db.export(1, to="h5", output=tmp_path / "results.h5")
    results = {"results": ("results.h5", (tmp_path / "results.h5").read_bytes())}
    assert app.send("/upload/results", {"ref": "roof@1"}, results)["go_to"] == "/run/4"
    curves = "select list(mean_di order by wind_speed) as di from vulnerability where run_id = ?"
    assert app.db.sql(curves, [4]).di[0] == pytest.approx(app.db.sql(curves, [1]).di[0], abs=1e-6)
    assert "from results.h5" in app.page("/run/4/model")

    refused = errors(app.send("/upload/results", {"ref": "roof@1"}, {"results": ("notes.h5", b"not HDF5")}))[None]
    assert "notes.h5" in refused
    assert "vawsdb-app" not in refused


@pytest.mark.parametrize("how", ["link", "storage", "virtual"])
def test_a_results_file_cannot_lead_to_another_file(shared_app, tmp_path, how):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["speeds"] = [1.0, 2.0]
    with h5py.File(tmp_path / "results.h5", "w") as file:
        house = file.create_group("house")
        if how == "link":
            house["di"] = h5py.ExternalLink(other, "speeds")
        elif how == "storage":
            house.create_dataset("di", (2,), "f8", external=[(other, 0, 16)])
        else:
            layout = h5py.VirtualLayout((2,), "f8")
            layout[:] = h5py.VirtualSource(other, "speeds", (2,))
            house.create_virtual_dataset("di", layout)
    results = {"results": ("results.h5", (tmp_path / "results.h5").read_bytes())}
    assert "house/di in another file" in errors(shared_app.send("/upload/results", {"ref": "roof@1"}, results))[None]


def test_a_cfg_cannot_name_a_file_outside_the_upload(shared_app, files, tmp_path):
    (profile,) = (name for name in files if "gust_envelope_profiles" in name)
    (cfg,) = (name for name in files if name.endswith(".cfg"))
    outside = tmp_path / "outside.csv"
    outside.write_bytes(files[profile])
    for path in (outside.as_posix(), "../" * 20 + outside.relative_to(outside.anchor).as_posix()):
        changed = files[cfg].replace(profile.rpartition("/")[2].encode(), path.encode())
        assert "wind_profiles" in errors(upload_zip(shared_app, zipped(files | {cfg: changed})))[None]
