from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate
from hazardlog.core.forms import RecordForm
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages


class TreeForm(RecordForm[FaultTree]):
    model = FaultTree
    show = ["title", "ref", "mission_time", "top", "description"]


class TreePages(Pages[FaultTree]):
    model = FaultTree
    form = TreeForm
    columns = [Column("ref", link=True), Column("title"), Column("mission_time")]


class GatePages(Pages[Gate]):
    model = Gate
    columns = [Column("ref", link=True), Column("title"), Column("type")]


class EventPages(Pages[BasicEvent]):
    model = BasicEvent
    columns = [Column("ref", link=True), Column("title"), Column("type")]


class GroupPages(Pages[CommonCauseGroup]):
    model = CommonCauseGroup
    columns = [Column("ref", link=True), Column("title"), Column("type")]
