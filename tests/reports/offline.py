"""An exported workbook in the hands of someone who edits it, and a project with something on every sheet."""

import io
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from openpyxl import load_workbook

from fta.parts.models import Assembly, FailureMode, Part
from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import add_input
from hazardlog.core.models import ExtraField
from hazardlog.hazards import models as log
from hazardlog.hazards.services.pha import add_hazard
from hazop.services.rows import add_deviation
from hazop.services.studies import add_study
from reports.workbook.exporting import export
from reports.workbook.issue import Order


class Table:
    """`table["H01", "Owner"]` is a cell's value."""

    def __init__(self, sheet):
        self.sheet = sheet
        self.top = int(sheet.auto_filter.ref.split(":")[0][1:])

    @property
    def headings(self):
        return [cell.value for cell in self.sheet[self.top]]

    @property
    def rows(self):
        found = self.sheet.iter_rows(min_row=self.top + 1, values_only=True)
        return [dict(zip(self.headings, row, strict=True)) for row in found if any(row)]

    def column(self, heading):
        return [row[heading] for row in self.rows]

    def number(self, ref):
        return next(cell.row for cell in self.sheet["A"] if cell.value == ref)

    def cell(self, row, heading):
        return self.sheet.cell(row if isinstance(row, int) else self.number(row), self.headings.index(heading) + 1)

    def __getitem__(self, place):
        return self.cell(*place).value

    def __setitem__(self, place, value):
        self.cell(*place).value = value

    def add(self, cells, copy_of=None, below=None):
        values = [cell.value for cell in self.sheet[self.number(copy_of)]] if copy_of else []
        row = self.number(below) + 1 if below else self.top + len(self.rows) + 1
        self.sheet.insert_rows(row)
        for column, value in enumerate(values, 1):
            self.sheet.cell(row, column).value = value
        for heading, value in cells.items():
            self[row, heading] = value
        return row

    def reverse(self, leaving=()):
        for number, row in enumerate(self.rows[::-1], self.top + 1):
            for column, value in enumerate(row.values(), 1):
                if column not in leaving:
                    self.sheet.cell(number, column).value = value


class Offline:
    def __init__(self, data):
        self.exported, self.book = data, load_workbook(io.BytesIO(data))

    def __getitem__(self, name):
        return Table(self.book[name])

    def words(self, name):
        return [cell for row in self.book[name].iter_rows(values_only=True) for cell in row if cell is not None]

    def saved(self):
        file = io.BytesIO()
        self.book.save(file)
        return file.getvalue()


def exported(project, **order):
    return Offline(export(project, Order(**order)).content)


def through_libreoffice(data, folder, suffix):
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed.")
    (folder / "in.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", suffix, "--outdir", folder / "out", folder / "in.xlsx"]
    subprocess.run(command, check=True, capture_output=True)
    return (folder / "out" / f"in.{suffix}").read_bytes()


def furnish(change):
    w = SimpleNamespace()
    change.create(ExtraField, applies_to="hazard", name="Zone")
    change.create(ExtraField, applies_to="hazard", name="Cost", type="number")
    change.create(ExtraField, applies_to="hazard", name="Review", type="date")
    w.board = change.create(Assembly, name="Board", environment="GF")
    w.part = change.create(Part, assembly=w.board, name="Relay", supplier_rate=1e-6 / 3, supplier_source="Data sheet")
    w.mode = change.create(FailureMode, part=w.part, title="Welds", share=1.0, classification="dangerous")
    w.tree = change.create(FaultTree, title="Wrong route")
    add_input(change, w.tree.top, change.create(BasicEvent, title="Relay fails", source=w.part.pk))
    scored = {"severity": "B", "frequency": "3", "sil": 2, "rate_source": w.tree.pk}
    w.one = change.create(log.Hazard, title="Route released early", owner="Signalling", extra={"zone": "N"}, **scored)
    w.two = change.create(log.Hazard, title="Points move under a train", thr=1e-8 / 7)
    w.sheet = change.create(log.PhaSheet, name="Interlocking")
    w.third = add_hazard(change, w.sheet, title="Signal shows proceed").hazard
    w.cause = change.create(log.Cause, title="Track circuit\nfails")
    w.measure = change.create(log.Measure, title="Add a timer", type="D")
    for hazard in (w.one, w.two):
        change.link(log.HazardCause, hazard=hazard, cause=w.cause)
    change.link(log.HazardMeasure, hazard=w.one, measure=w.measure)
    change.link(log.HazardSrac, hazard=w.one, srac=change.create(log.Srac, title="Test yearly"))
    w.action = change.create(log.Action, title="Check the timer", subject=w.one.pk, owner="Tester", due="2027-03-31")
    w.study = add_study(change, name="Link")
    w.row = add_deviation(change, w.study, "Request", "No", title="Nothing arrives", causes=["Cable cut"], hazard=w.two)
    w.last_row = add_deviation(change, w.study, "Request", "Late", title="It arrives late")
    return w
