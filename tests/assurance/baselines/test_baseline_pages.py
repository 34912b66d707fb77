import re

import pytest

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.models import AuditEntry, Member


def test_take_browse_and_compare(chain, site, edit):
    client = site()
    assert "frozen issue" in client.get("/p/line/baselines/").text
    assert "no baseline to compare" in client.get("/p/line/baselines/compare/").text
    page = client.post("/p/line/baselines/new/", {"title": "Issue <1>"}, follow=True)
    assert "Issue &lt;1&gt;" in page.text
    assert Baseline.objects.get().head in page.text
    edit(chain.hazard, title="Signal clears too <late>")
    edit(chain.library, supplier_rate=4e-6)
    page = client.get(f"/p/line@BL01/hazards/{chain.hazard.pk}/")
    assert "too early" in page.text
    assert "The project as it was" in page.text
    assert f'href="/p/line/hazards/{chain.hazard.pk}/">This page today' in page.text
    page = client.get("/p/line/baselines/compare/")
    for text in ("<del>early</del>", "<ins>&lt;late&gt;</ins>", "5.000e-7 /h", "4.100e-6 /h", "Relay type"):
        assert text in page.text
    assert client.get("/p/line/baselines/compare/?before=none").status_code == 200
    assert client.get("/p/line@BL01/baselines/?q=a").url == "/p/line/baselines/?q=a"


def test_every_link_in_a_baseline_opens_and_stays_in_it(chain, site, take):
    take()
    client, waiting, seen = site("manager"), ["/p/line@BL01/"], set()
    while waiting:
        address = waiting.pop()
        page = client.get(address)
        assert page.status_code in (200, 302), address
        if page.status_code == 200 and "text/html" in page["Content-Type"]:
            html = re.sub(r'(?s)<p class="baseline-banner.*?</p>', "", page.text)
            for link in re.findall(r'href="(/p/[^"?#]*)', html):
                assert link.startswith("/p/line@BL01/"), (address, link)
                assert not re.search("/(new|edit|retire|restore)/$", link), (address, link)
                if (shape := re.sub("[0-9a-f-]{36}", "", link)) not in seen:
                    seen.add(shape)
                    waiting.append(link)
    assert len(seen) > 20


@pytest.mark.parametrize("address", ["hazards/new/", "baselines/new/", "parked-items/park/", "members/new/"])
def test_no_request_under_a_baseline_writes(site, api, take, address):
    take()
    count = AuditEntry.objects.count()
    assert site("manager").post(f"/p/line@BL01/{address}", {"title": "x"}).status_code == 403
    assert api("manager").post("/api/v1/projects/line@BL01/hazards/", {"title": "x"}).status_code == 403
    assert AuditEntry.objects.count() == count


def test_it_is_for_the_members_of_today(site, api, take, write, users):
    take()
    with write("manager", reason="Left") as change:
        change.retire(Member.objects.get(user=users["viewer"]))
        change.create(Member, user=users["outsider"], role="viewer")
    for name, status in (("viewer", 404), ("outsider", 200)):
        assert site(name).get("/p/line@BL01/").status_code == status
        assert api(name).get("/api/v1/projects/line@BL01/hazards/").status_code == status
    assert site().get("/p/line@BL02/").status_code == 404


def test_assessors_and_viewers_take_none(site, api):
    for name in ("assessor", "viewer"):
        assert "Take a baseline" not in site(name).get("/p/line/baselines/").text
        assert site(name).post("/p/line/baselines/new/", {"title": "x"}).status_code == 403
        assert api(name).post("/api/v1/projects/line/baselines/", {"title": "x"}).status_code == 403


def test_the_api(chain, api, edit):
    client, root = api(), "/api/v1/projects/line"
    assert client.post(f"{root}/baselines/", {"title": "x", "length": 1}).status_code == 400
    taken = client.post(f"{root}/baselines/", {"title": "Issue 1"}).json()
    assert taken["head"] == AuditEntry.objects.get(seq=taken["length"]).hash
    edit(chain.cable, rate=2e-7, title="Cable burns")
    assert client.get(f"{root}@BL01/basic-events/{chain.cable.pk}/").json()["rate"] == 1e-7
    found = client.get(f"{root}/baselines/compare/?before=BL01").json()
    assert (found["before"], found["after"]) == ("BL01", None)
    assert found["rates"][0]["after"]["value"] == pytest.approx(6e-7)
    assert found["rates"][0]["causes"][0]["input"]["record"]["id"] == str(chain.cable.pk)
    assert found["records"][0]["changes"][0]["new_words"][-1] == {"text": "burns", "changed": True}
    assert "before" in client.get(f"{root}/baselines/compare/?before=BL09").json()


def test_a_tree_is_drawn_as_it_was_but_not_edited(chain, site, take, edit):
    take()
    edit(chain.cable, title="Renamed")
    tree = f"/p/line@BL01/fault-trees/{chain.tree.pk}"
    drawn = site().post(f"{tree}/editor/view/", {}, content_type="application/json")
    for text in (drawn.text, site().post(f"{tree}/drawing/").text):
        assert ("Cable shorts" in text, "Renamed" in text) == (True, False)
    assert site().post(f"{tree}/editor/edit/", {}, content_type="application/json").status_code == 403
