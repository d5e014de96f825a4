"""A clerk at the console: opens pages, reads them, and fills in their forms as a browser would."""

from html.parser import HTMLParser

from fastapi.testclient import TestClient

from tests.support import CASES

SCRIPT = "<script>alert(1)</script>"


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
    def invalid(self):
        return [found["name"] for _, found in self.tags if found.get("aria-invalid")]


class Clerk:
    def __init__(self, app, token=None):
        self.client = TestClient(app)
        if token:
            assert self.submit(self.open("/sign-in"), "/sign-in", token=token).status == 200

    def open(self, path, **query):
        return Page(self.client.get(path, params=query or None))

    def submit(self, page, action, typed=(), *, files=None, **more):
        attributes, values = page.form(action)
        values = values | dict(typed) | more
        if attributes.get("method") != "post":
            return self.open(attributes["action"].partition("#")[0], **values)
        return Page(self.client.post(attributes["action"], data=values, files=files))

    def fill_in(self, topic, typed=(), **more):
        return self.submit(self.open(f"/record/{topic}"), "/record/", typed, **more)

    def upload(self, name, content, **typed):
        return self.submit(
            self.open("/record"), "/record", files={"files": (name, content)}, **typed
        )

    def preview(self, date):
        return self.settled(self.submit(self.open("/run"), "/run", date=date))

    def confirm(self, preview):
        return self.settled(self.submit(preview, "/run/confirm"))

    def settled(self, page):
        """Follows the page's own refresh until the work is done."""
        while any(found.get("http-equiv") == "refresh" for _, found in page.tags):
            page = self.open(str(page.response.url))
        return page


def bill_case(ledger, name):
    """A worked case, billed; then its late facts, if it has any, rebilled."""
    for file, date in (("facts.jsonl", "2025-06-20"), ("later.jsonl", "2025-06-25")):
        if (CASES / name / file).exists():
            ledger.import_files(CASES / name / file)
            ledger.run(date)
