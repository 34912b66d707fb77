"""Write the files by which later releases prove that they open this one's data and keep its interface.

python tools/release_fixtures.py [FOLDER]      by default tests/releases/<version>

Run it once for each release, when its migrations are final, and commit the folder. Never rewrite an earlier one.
"""

import json
import os
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = "ctc-ei"


def fill() -> None:
    """The examples, with an evidence file, a signature and a baseline, and no way to sign in."""
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.core.management import call_command

    from hazardlog.assurance.baselines.services import take_baseline
    from hazardlog.assurance.models import Stage
    from hazardlog.assurance.services import bases_of, sign
    from hazardlog.core.changes import changing
    from hazardlog.core.models import ApiToken, Project, User
    from hazardlog.hazards.models import Hazard
    from hazardlog.hazards.services.evidence import add_evidence
    from hazardlog.site.demo import load_demo

    load_demo()
    call_command("worker", "--batch")
    project = Project.objects.get(slug=PROJECT)
    with changing(project, User.objects.get(username="engineer"), "Fixture of a release") as change:
        add_evidence(change, SimpleUploadedFile("test-report.txt", b"An example of an evidence file.\n"))
        hazard = Hazard.objects.of(project).filter(standing__value__gt=0).order_by("ref")[0]
        sign(change, Stage.PREPARED, {hazard.pk: bases_of([hazard])[hazard.pk].token})
        take_baseline(change, title="As released")
    User.objects.update(password="!")
    ApiToken.objects.all().delete()


def require_nothing_private(path: Path, words: list[str]) -> None:
    with zipfile.ZipFile(path) as file:
        for name in file.namelist():
            if found := [word for word in words if word.encode() in file.read(name)]:
                sys.exit(f"{path.name}: {name} holds {found[0]!r}. Nothing was written.")


def main(arguments: list[str]) -> None:
    sys.path.insert(0, str(ROOT))
    import hazardlog

    target = Path(arguments[0]) if arguments else ROOT / "tests" / "releases" / hazardlog.__version__
    if any(target.glob("*")):
        sys.exit(f"{target} is not empty. If that version was never released, remove it first.")
    for name in [name for name in os.environ if name.startswith(("HAZARDLOG_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="hazardlog-release-", ignore_cleanup_errors=True) as folder:
        os.environ |= {"HAZARDLOG_DATA": folder, "DJANGO_SETTINGS_MODULE": "hazardlog.site.settings"}
        import django
        from django.conf import settings
        from django.core.management import call_command

        django.setup()
        from hazardlog.core.models import Project
        from hazardlog.site.management.base import prepare_database
        from tests.releases.figures import figures
        from tests.releases.interface import interface, recorded

        prepare_database()
        fill()
        files = [Path(folder) / "backup.zip", Path(folder) / "archive.zip"]
        call_command("backup", str(files[0]), "--without-key")
        call_command("archive", "write", PROJECT, str(files[1]))
        for path in files:
            require_nothing_private(path, [settings.SECRET_KEY, "pbkdf2", folder, str(ROOT), sys.prefix])
        target.mkdir(parents=True, exist_ok=True)
        for path in files:
            (target / path.name).write_bytes(path.read_bytes())
        found = {project.slug: figures(project) for project in Project.objects.order_by("slug")}
        (target / "figures.json").write_text(json.dumps(found, indent=1, sort_keys=True) + "\n", encoding="utf-8")
        added = sorted(set(interface()) - recorded())
        (target / "interface.txt").write_text("".join(f"{line}\n" for line in added), encoding="utf-8")
    print(f"Written to {target}")


if __name__ == "__main__":
    main(sys.argv[1:])
