"""A clerk at the console: opens pages, reads them, and fills in their forms as a browser would."""

import csv
import re
import time
from html.parser import HTMLParser

from fastapi.testclient import TestClient

from tests.support import CASES

PASSWORD = "rice field morning"
SCRIPT = "<script>alert(1)</script>"
_NOT_PAGES = r"/pdf|/file|/template|^/\?month|sheet=|sort\d="


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.response, self.status = response, response.status_code
        self.tags, self.forms, self._words, self._select = [], [], [], None
        self.feed(response.text)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self.tags.append((tag, attributes))
        if tag in ("td", "th", "dd", "dt", "p", "li"):
            self._words.append(" ")
        elif tag == "form":
            self.forms.append((attributes, {}))
        elif tag == "select":
            self._select = attributes["name"]
            self.forms[-1][1][self._select] = ""
        elif tag == "option" and "selected" in attributes:
            self.forms[-1][1][self._select] = attributes["value"]
        elif tag == "button" and attributes.get("name") == "do":
            self.forms[-1][0].setdefault("does", []).append(attributes["value"])
        elif tag == "input" and attributes["name"] == "chosen":
            if "checked" in attributes:
                self.forms[-1][1].setdefault("chosen", []).append(attributes["value"])
        elif tag == "input" and (
            attributes.get("type") not in ("checkbox", "file") or "checked" in attributes
        ):
            self.forms[-1][1][attributes["name"]] = attributes.get("value", "")

    def handle_data(self, data):
        self._words.append(data)

    def __contains__(self, words):
        return words in self.text

    def __repr__(self):
        return f"{self.status} {self.text}"

    def links(self, part=""):
        return [found["href"] for tag, found in self.tags if tag == "a" and part in found["href"]]

    def form(self, action):
        return next(each for each in self.forms if each[0]["action"].startswith(action))

    @property
    def choices(self):
        return [found["value"] for _, found in self.tags if found.get("name") == "chosen"]

    @property
    def invalid(self):
        return [found["name"] for _, found in self.tags if found.get("aria-invalid")]


class Clerk:
    patient = True

    def __init__(self, app, token=None):
        self.client = TestClient(app)
        if token:
            assert Page(self.client.post("/sign-in", data={"token": token})).status == 200

    def sign_in(self, name, password=PASSWORD):
        return self.submit(self.open("/sign-in"), "/sign-in", name=name, password=password)

    def open(self, path, **query):
        return self.settled(Page(self.client.get(path, params=query or None)))

    def submit(self, page, action, typed=(), *, files=None, **more):
        attributes, values = page.form(action)
        values = values | dict(typed) | more
        if attributes.get("method") != "post":
            return self.open(attributes["action"].partition("#")[0], **values)
        return self.settled(Page(self.client.post(attributes["action"], data=values, files=files)))

    def press(self, page, do, **typed):
        """The button for one of the page's actions."""
        attributes, values = next(each for each in page.forms if do in each[0].get("does", ()))
        sent = values | typed | {"do": do}
        return self.settled(Page(self.client.post(attributes["action"], data=sent)))

    def agree(self, question):
        attributes, _ = question.forms[-1]
        assert "question" in attributes["class"], question
        sent = {}
        for _, found in question.tags[question.tags.index(("form", attributes)) :]:
            if found.get("type") == "hidden":
                sent.setdefault(found["name"], []).append(found["value"])
        return self.settled(Page(self.client.post(attributes["action"], data=sent)))

    def download(self, page, part="/file"):
        answer = self.client.get(page.links(part)[0])
        assert "attachment" in answer.headers["content-disposition"]
        return answer.content

    def sheet(self, page, index=0):
        content = self.client.get(page.links("sheet=")[index]).content
        return list(csv.reader(content.decode("utf-8-sig").splitlines()))

    def fill_in(self, topic, typed=(), **more):
        return self.submit(self.open(f"/record/{topic}"), "/record/", typed, **more)

    def upload(self, name, content, **typed):
        return self.submit(
            self.open("/record"), "/record", files={"files": (name, content)}, **typed
        )

    def preview(self, date, **more):
        return self.open("/run", date=date, **more)

    def confirm(self, preview):
        return self.press(preview, "run")

    def settled(self, page):
        """Follows the page's own refresh until the work is done."""
        while self.patient and any(found.get("http-equiv") for _, found in page.tags):
            time.sleep(0.02)
            page = Page(self.client.get(str(page.response.url)))
        return page


def bill_case(ledger, name):
    """A worked case, billed; then its late facts, if it has any, rebilled."""
    for file, date in (("facts.jsonl", "2025-06-20"), ("later.jsonl", "2025-06-25")):
        if (CASES / name / file).exists():
            ledger.import_files(CASES / name / file)
            ledger.run(date)


def crawl(clerk):
    """Every page that links lead to. Of those that differ only in what they list, one."""
    waiting, pages = ["/"], {}
    while waiting:
        link = waiting.pop().partition("#")[0]
        kind = re.sub(r"amend=\d+|(?<=^/tariff)\?.*|(?<=^/tariff/edit)\?.*", "", link)
        kind = re.sub(r"^(/record/\w+)\?(?!.*&$).*", r"\1", kind)
        if kind and kind not in pages and not re.search(_NOT_PAGES, link):
            pages[kind] = clerk.open(link)
            waiting += pages[kind].links()
    return pages
