"""Bring the Korean catalogues up to date with the code, and compile them. Needs GNU gettext.

python tools/translations.py [PACKAGE_FOLDER...]   extract, merge and compile; list what is not translated
python tools/translations.py --check               the same on a copy, and fail if anything would change
"""

import gettext
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import makemessages

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("hazardlog", "hazop", "fta", "reports", "fixtures")
CATALOGUE = Path("locale/ko/LC_MESSAGES/django.po")
HEADER = """\
# Korean for Hazardlog. Model-made, and not reviewed by a native speaker.
msgid ""
msgstr ""
"Language: ko\\n"
"Content-Type: text/plain; charset=UTF-8\\n"
"Plural-Forms: nplurals=1; plural=0;\\n"
"""


class Extract(makemessages.Command):
    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Message"]
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching"]


def gettext_tool(*command: object) -> str:
    done = subprocess.run([str(part) for part in command], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def update(package: Path) -> int:
    """Returns how many messages lack a translation. Inner packages with their own catalogues are left out."""
    catalogue = package / CATALOGUE
    catalogue.parent.mkdir(parents=True, exist_ok=True)
    if not catalogue.exists():
        catalogue.write_text(HEADER, encoding="utf-8")
    inner = [folder.parent.relative_to(package).as_posix() for folder in package.glob("*/**/locale")]
    os.chdir(package)
    options = {"no_location": True, "no_obsolete": True, "no_wrap": True, "verbosity": 0}
    call_command(Extract(), locale=["ko"], ignore_patterns=["migrations", *(f"{name}/*" for name in inner)], **options)
    os.chdir(ROOT)
    # The header carries no date, so that an unchanged catalogue stays unchanged.
    _header, _, messages = catalogue.read_text(encoding="utf-8").partition("\n\n")
    catalogue.write_text(f"{HEADER}\n{messages}", encoding="utf-8")
    gettext_tool("msgfmt", "--check-format", "-o", catalogue.with_suffix(".mo"), catalogue)
    return max(gettext_tool("msgattrib", "--untranslated", catalogue).count("\nmsgid ") - 1, 0)


def with_catalogues(root: Path) -> list[Path]:
    return sorted(folder.parent for name in PACKAGES for folder in (root / name).glob("**/locale"))


def check() -> list[str]:
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        for name in PACKAGES:
            shutil.copytree(ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__", "*.otf"))
        for package in with_catalogues(Path(folder)):
            place = package.relative_to(folder)
            compiled = CATALOGUE.with_suffix(".mo")
            if missing := update(package):
                faults.append(f"{place}: {missing} messages are not translated")
            elif gettext_tool("msgunfmt", package / compiled) != gettext_tool("msgunfmt", ROOT / place / compiled):
                faults.append(f"{place}: the compiled catalogue is out of date")
    return faults + clashes()


def clashes() -> list[str]:
    """Django merges the catalogues, so one English text has one translation. Another meaning needs a context."""
    meanings: dict[str, dict[str, str]] = {}
    for package in with_catalogues(ROOT):
        with (package / CATALOGUE.with_suffix(".mo")).open("rb") as file:
            catalogue = vars(gettext.GNUTranslations(file))["_catalog"]
        for english, korean in catalogue.items():
            meanings.setdefault(english, {})[korean] = package.relative_to(ROOT).as_posix()
    return [f"{english!r} is translated in several ways: {ways}" for english, ways in meanings.items() if len(ways) > 1]


def main(arguments: list[str]) -> int:
    settings.configure(USE_I18N=True)
    if arguments == ["--check"]:
        faults = check()
        print("\n".join(faults) or "The catalogues are complete.")
        return 1 if faults else 0
    for package in [Path(name).resolve() for name in arguments] or with_catalogues(ROOT):
        print(f"{package.relative_to(ROOT)}: {update(package)} messages to translate")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
