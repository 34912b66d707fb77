"""An event tree goes back to an earlier state."""

import random

import pytest
from django.core.exceptions import ValidationError

from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services import add_barrier, go_back, shaping, sheets_of, states_of
from fta.event_trees.services.following import results_follow_their_event_trees
from hazardlog.core.models import AuditEntry
from hazardlog.core.state import snapshot
from tests.pages import submit

API = "/api/v1/projects/line/event-trees/"


def collisions(crossing):
    return sheets_of([crossing.tree])[0].outcome(crossing.accident).frequency


def live():
    return {one.pk: snapshot(one) for model in (EventTree, Barrier, Branch) for one in model.objects.live()}


def back(write, tree, steps):
    states = states_of(tree)
    with write() as change:
        go_back(change, tree, states[steps].entry, states[0].entry)


def test_the_page_shows_the_earlier_tree_and_brings_a_barrier_back_with_its_branches(crossing, site):
    client, url = site(), crossing.tree.url("go-back")
    assert "nothing to undo" in client.get(url).text
    submit(client, crossing.lights.url("retire"), reason="By mistake")
    entries, page = AuditEntry.objects.count(), client.get(url).text
    assert "3.000e-6 /h" in page
    assert "Retired BAR01." in page
    assert (AuditEntry.objects.count(), collisions(crossing)) == (entries, pytest.approx(1e-4 * 0.3))
    for expected in (1e-4 * 0.1 * 0.3, 1e-4 * 0.3):
        assert submit(client, url).url == crossing.tree.get_absolute_url()
        assert collisions(crossing) == pytest.approx(expected)


def test_a_barrier_restored_by_itself_gets_no_credit_and_is_warned_of(crossing, site):
    submit(site(), crossing.lights.url("retire"), reason="By mistake")
    back_to = submit(site(), crossing.lights.url("restore")).url
    assert "No branch asks BAR01." in site().get(back_to).text
    assert collisions(crossing) == pytest.approx(1e-4 * 0.3)


def test_an_edit_made_while_the_page_was_open_is_not_undone_unseen(crossing, site, write):
    client, first = site(), states_of(crossing.tree)[0].entry
    with write() as change:
        change.update(crossing.driver, probability=0.5)
    url, seen = f"{crossing.tree.url('go-back')}?to={first}", states_of(crossing.tree)[0].entry
    with write("manager") as change:
        change.update(crossing.lights, probability=0.2)
    page = client.post(url, {"based_on": seen})
    assert "manager changed" in page.text
    assert collisions(crossing) == pytest.approx(1e-4 * 0.2 * 0.5)
    client.post(url, {"based_on": page.context["form"]["based_on"].value()})
    assert collisions(crossing) == pytest.approx(1e-4 * 0.1 * 0.3)


def test_a_state_that_needs_a_retired_accident_is_refused_whole(crossing, site, write):
    with write() as change:
        change.reason = "Not credible"
        change.update(shaping.branches_of(crossing.tree)["FF"], accident=None, safe=True)
        change.update(crossing.lights, probability=0.2)
        for link in crossing.hazard.accident_links.all():
            change.retire(link)
        change.retire(crossing.accident)
    page, before = site().get(crossing.tree.url("go-back")).text, live()
    assert "Collision is retired" in page
    assert "Go back to this state" not in page
    with pytest.raises(ValidationError):
        back(write, crossing.tree, 1)
    assert live() == before


def test_the_api_lists_the_states_and_goes_back_only_to_one_of_them(crossing, api, write):
    with write() as change:
        shaping.stop_asking(change, shaping.branches_of(crossing.tree)["F"])
    now, first = api("viewer").get(f"{API}{crossing.tree.pk}/states/").json()
    assert (now["summary"], first["summary"]) == ("Stopped asking BAR02.", "Added ET01, BAR01, BAR02.")
    url, body = f"{API}{crossing.tree.pk}/go-back/", {"to": first["entry"], "based_on": now["entry"]}
    assert api("assessor").post(url, body).status_code == 403
    # Halfway through a change, the branches are no tree.
    assert list(api().post(url, body | {"to": first["entry"] - 1}).json()) == ["to"]
    assert api().post(url, body).json()["outcomes"][0]["frequency"] == pytest.approx(3e-6)
    assert list(api().post(url, body).json()) == ["based_on"]


def any_edit(change, crossing, chance):
    branches, barriers = shaping.branches_of(crossing.tree), shaping.barriers_of(crossing.tree.pk)
    ends, forks = ([branches[path] for path in sorted(branches) if bool(branches[path].asks) == b] for b in (0, 1))
    change.reason = "Trying"
    match chance.randrange(6) if barriers else 0:
        case 0:
            where = chance.choice([shaping.EVERYWHERE, shaping.AFTER_FAILURES])
            add_barrier(change, crossing.tree, where, title="More", probability=0.5)
        case 1:
            shaping.remove_barrier(change, chance.choice(barriers))
        case 2 if forks:
            shaping.stop_asking(change, chance.choice(forks), keep=chance.choice("WF"))
        case 3:
            change.update(chance.choice(ends), accident=crossing.accident, safe=False, remark=str(chance.random()))
        case 4:
            # It changes places with the others, which it can only while no branch asks it.
            for fork in Branch.objects.live().filter(asks=barriers[0]):
                shaping.stop_asking(change, fork)
            change.update(barriers[0], position=barriers[-1].position + 1)
        case _:
            change.update(EventTree.objects.get(), frequency=chance.random())


@pytest.mark.parametrize("seed", range(2))
def test_any_state_is_reached_from_any_other(crossing, write, project, seed):
    chance, seen = random.Random(seed), {states_of(crossing.tree)[0].entry: live()}
    for _ in range(12):
        with write() as change:
            any_edit(change, crossing, chance)
        seen[states_of(crossing.tree)[0].entry] = live()
    for entry in chance.sample(sorted(seen), len(seen)):
        with write() as change:
            go_back(change, crossing.tree, entry, states_of(crossing.tree)[0].entry)
        assert live() == seen[entry]
    assert not list(results_follow_their_event_trees(project))
