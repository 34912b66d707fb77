"""A hazard's figure from the records alone, by a truth table and Gauss's rule. It calls no service and no engine."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.studies.models import Study
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput
from hazardlog.hazards.models import Hazard
from tests.fta.parts.boards import processor_rate

#: Every proof test falls on a multiple of this many hours.
QUARTER = 2190
PI_E = {"GB": 0.5, "GF": 2, "GM": 4}
KINDS = (
    Assembly,
    LibraryPart,
    Part,
    FailureMode,
    Study,
    BasicEvent,
    CommonCauseGroup,
    Gate,
    GateInput,
    FaultTree,
    Hazard,
)


class NoFigure(Exception):
    pass


def known(value):
    if value is None:
        raise NoFigure
    return value


def quadrature(mission):
    edges = np.array(sorted({0, 1, 4, 16, 64, 256, 1024, *range(QUARTER, int(mission) + 1, QUARTER)}))
    nodes, weights = np.polynomial.legendre.leggauss(10)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel() / mission


@dataclass
class Offer:
    """`total`, `undetected` and `detected` are lists of (rate, MTTR)."""

    total: list | None = None
    undetected: list | None = None
    detected: list | None = None
    unfinished: bool = False
    probability: float | None = None
    longest: float = math.inf


def rate_of(pairs):
    return sum(rate for rate, _ in known(pairs))


def mttr_of(pairs):
    failing = [(rate, mttr) for rate, mttr in pairs or () if rate]
    if failing and all(mttr is not None for _, mttr in failing):
        return round(sum(rate * mttr for rate, mttr in failing) / rate_of(failing), 8)
    return None


@dataclass(frozen=True)
class Failure:
    law: str
    size: float
    hours: float | None = None

    def working(self, t):
        if self.law == "fixed":
            return np.full_like(t, 1 - self.size)
        if self.law == "repairable":
            both = self.size + 1 / self.hours
            return 1 + self.size / both * np.expm1(-both * t)
        return np.exp(-self.size * (t % self.hours if self.law == "tested" else t))


class ByHand:
    def __init__(self, project):
        self.live = {model: list(model.objects.filter(project=project, retired=False)) for model in KINDS}
        self.get = {record.pk: record for records in self.live.values() for record in records}.__getitem__

    def under(self, model, field, record):
        return [other for other in self.live[model] if getattr(other, f"{field}_id") == record.pk]

    def inherited(self, assembly, name):
        own = getattr(assembly, name)
        if own not in (None, "") or not assembly.parent_id:
            return None if own == "" else own
        above = self.inherited(self.get(assembly.parent_id), name)
        return above + (assembly.temperature_rise or 0) if name == "ambient" and above is not None else above

    def line(self, part):
        assembly, data = self.get(part.assembly_id), self.get(part.library_part_id or part.pk)
        rate = data.supplier_rate
        if data.family:
            environment = known(self.inherited(assembly, "environment"))
            rate = processor_rate(known(self.inherited(assembly, "ambient")), PI_E[environment])
        return known(rate) * known(part.quantity), self.inherited(assembly, "mttr") if part.mttr is None else part.mttr

    def fitted(self, record):
        """The part lines in it, each with the number of times that it is there."""
        if isinstance(record, Part):
            return [(record, 1)] if record.fitted and record.quantity != 0 else []
        members = self.under(Part, "assembly", record) + self.under(Assembly, "parent", record)
        return [(part, n * record.quantity) for member in known(members or None) for part, n in self.fitted(member)]

    def shares_add_up(self, part):
        shares = [mode.share for mode in self.under(FailureMode, "part", part)]
        return None not in shares and math.isclose(sum(shares), 1)

    def of_hardware(self, record):
        offer, complete, begun = Offer([], [], []), True, False
        for part, count in known(self.fitted(record) or None):
            (rate, mttr), modes = self.line(part), self.under(FailureMode, "part", part)
            offer.total.append((count * rate, mttr))
            begun |= bool(modes)
            complete &= self.shares_add_up(part) and all(mode.classification for mode in modes)
            for mode in modes if complete else ():
                dangerous = count * rate * mode.share * (mode.classification == "dangerous")
                offer.undetected.append((dangerous * (1 - (mode.coverage or 0)), mttr))
                offer.detected.append((dangerous * (mode.coverage or 0), mttr))
        return offer if complete else Offer(offer.total, unfinished=begun)

    def of_mode(self, mode):
        part = self.get(mode.part_id)
        if not (self.fitted(part) and self.shares_add_up(part) and mode.classification):
            raise NoFigure
        (rate, mttr), coverage = self.line(part), mode.coverage or 0
        rate *= mode.share
        if mode.classification != "dangerous":
            return Offer([(rate, mttr)])
        return Offer(None, [(rate * (1 - coverage), mttr)], [(rate * coverage, mttr)])

    def taken(self, link):
        offer = self.offer(next(r for kind in KINDS for r in self.live[kind] if str(r.pk) == link["$source"]))
        rate = rate_of(offer.total) if link["take"] == "rate" else rate_of(offer.undetected) + rate_of(offer.detected)
        return known(rate * link.get("factor", 1) or None)

    def of_study(self, study):
        """A pair of unrepaired units, or 1oo1 and 1oo2 by IEC 61508-6, B.3.2.2 and B.3.3.2."""
        given = study.inputs
        if study.type == "block_diagram":
            mission, rates = given["mission_time"], [self.taken(unit["rate"]) for unit in given["diagram"]["parallel"]]
            times, weights = quadrature(mission)
            failed = np.prod([-np.expm1(-rate * np.append(times, mission)) for rate in rates], axis=0)
            rate = -math.log1p(-failed[-1]) / mission
            return Offer(None, [(rate, None)], [], probability=weights @ failed[:-1], longest=mission)
        rate, dc, mttr, interval = (
            self.taken(given["lambda_d"]),
            given["dc"],
            given["mttr"],
            given["proof_test_interval"],
        )
        channel, group = ((1 - dc) * (interval / n + mttr) + dc * mttr for n in (2, 3))
        pfh, pfd = rate * (1 - dc), rate * channel
        if given["architecture"] == "1oo2":
            beta, beta_d = given["beta"], given["beta_d"]
            alone = (1 - beta) * pfh + (1 - beta_d) * rate * dc
            pfd = 2 * alone**2 * channel * group + beta * pfh * (interval / 2 + mttr) + beta_d * rate * dc * mttr
            pfh = 2 * alone * (1 - beta) * pfh * channel + beta * pfh
        return Offer(None, [(pfh, None)], [], probability=known(pfd if pfd < 1 else None))

    def offer(self, record):
        return {Study: self.of_study, FailureMode: self.of_mode}.get(type(record), self.of_hardware)(record)

    def failures(self, event, mission):
        """The undetected one, and the detected one if that stays dangerous."""
        offer = Offer([(event.rate, None)] if event.rate is not None else None, probability=event.probability)
        if event.source_id:
            offer = self.offer(self.get(event.source_id))
        if mission > offer.longest:
            raise NoFigure
        if event.law == "fixed":
            return [Failure("fixed", known(offer.probability))]
        own = (event.dangerous_fraction, event.coverage) != (None, None)
        undetected, detected = offer.undetected, offer.detected
        if own or (undetected is None and not offer.unfinished):
            fraction, coverage = event.dangerous_fraction or 1, event.coverage or 0
            undetected, detected = (
                [(rate * fraction * part, mttr) for rate, mttr in known(offer.total)]
                for part in (1 - coverage, coverage)
            )

        def repair(pairs):
            # Where nothing fails in this way any time will do, but some time must be known.
            return known(event.repair_time or (mttr_of(pairs) if rate_of(pairs) else any_time))

        any_time = mttr_of(offer.total or [*(offer.undetected or ()), *(offer.detected or ())])
        hours = repair(undetected) if event.law == "repairable" else event.test_interval
        found = [Failure(event.law, rate_of(undetected), hours)]
        return found + (
            [Failure("repairable", rate_of(detected), repair(detected))] if event.detected == "repaired" else []
        )

    def inputs(self, gate):
        return [self.get(link.node_id) for link in self.under(GateInput, "gate", gate)]

    def below(self, node):
        return {node}.union(*map(self.below, self.inputs(node)))

    def leaves(self, top, mission):
        """Each event's own failures, and each common cause's, by the id of the event or group."""
        leaves = {}
        for event in (node for node in self.below(top) if isinstance(node, BasicEvent) and node.type != "house"):
            leaves[event.pk] = self.failures(event, mission)
            if event.group_id:
                group = self.get(event.group_id)
                members = [self.failures(member, mission) for member in self.under(BasicEvent, "group", group)]
                if len(members) < 2 or len({tuple(replace(f, size=0) for f in each) for each in members}) > 1:
                    raise NoFigure
                beta = group.factors[0]
                leaves[event.pk] = [replace(f, size=f.size * (1 - beta)) for f in leaves[event.pk]]
                parts = zip(*members, strict=True)
                leaves[group.pk] = [replace(same[0], size=beta * max(f.size for f in same)) for same in parts]
        return leaves

    def occurs(self, node, failed, nothing):
        if isinstance(node, BasicEvent):
            return nothing | node.state if node.type == "house" else failed[node.pk] | failed.get(node.group_id, False)
        inputs = [self.occurs(source, failed, nothing) for source in self.inputs(node)]
        needed = {"or": 1, "and": len(inputs), "vote": node.k}[node.type]
        if not 0 < needed <= len(inputs):
            raise NoFigure
        return np.sum(inputs, axis=0) >= needed

    def of_gate(self, top, mission, low_demand):
        leaves, (times, weights) = self.leaves(top, mission), quadrature(mission)
        states = np.arange(2 ** len(leaves))
        failed = {pk: (states >> bit & 1).astype(bool) for bit, pk in enumerate(leaves)}
        down, chance = self.occurs(top, failed, states < 0), np.ones((len(states), len(times)))
        leaving, fixed = np.zeros(len(states)), 0
        for bit, (pk, failures) in enumerate(leaves.items()):
            working = np.prod([failure.working(times) for failure in failures], axis=0)
            chance *= np.where(failed[pk][:, None], 1 - working, working)
            if failures[0].law == "fixed":
                fixed |= 1 << bit
            else:
                leaving += (~down & down[states | 1 << bit]) * sum(failure.size for failure in failures)
        if low_demand:
            return weights @ chance[down].sum(axis=0)
        if down[fixed]:
            raise NoFigure
        return weights @ (leaving @ chance / chance[~down].sum(axis=0))

    def figure(self, hazard):
        source, low_demand = self.get(known(hazard.rate_source_id)), hazard.demand_mode == "low_demand"
        if isinstance(source, Study):
            offer = self.of_study(source)
            return offer.probability if low_demand else rate_of(offer.undetected)
        if isinstance(source, FaultTree):
            return self.of_gate(self.get(source.top_id), source.mission_time, low_demand)
        missions = [tree.mission_time for tree in self.live[FaultTree] if source in self.below(self.get(tree.top_id))]
        return self.of_gate(source, known(source.mission_time or max(missions, default=None)), low_demand)

    def standing(self, hazard):
        """The verdict and the figure."""
        try:
            value = float(self.figure(hazard))
        except NoFigure:
            value = None
        if not (hazard.thr or hazard.sil):
            return "no_target", value
        if value is None:
            return "cannot_be_judged", None
        limit = hazard.thr or 10.0 ** -(hazard.sil + (0 if hazard.demand_mode == "low_demand" else 4))
        return "met" if value < limit * (1 - 1e-9) else "not_met", value
