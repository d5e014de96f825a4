"""The clerk, who keeps the ledger in step with the post and remembers what it accepted."""

from itertools import count

from kenshin import InputError


class Clerk:
    def __init__(self, random, ledger, tally):
        self._random, self._ledger, self._tally = random, ledger, tally
        self._reasons = (f"訂正 {number}" for number in count(1))
        self._ever_recorded = set()
        self._imports = []
        self.current = {}  # What the ledger should now hold, by key.

    def enter(self, known):
        """In any order, in one import or two. What is refused is sent again next time."""
        keys = self._out_of_date(known)
        cut = self._random.choice((0, 0, self._random.randint(0, len(keys))))
        self._enter_what_is_accepted(keys[:cut], known)
        self._enter_what_is_accepted(keys[cut:], known)

    def enter_whole(self, truth):
        if keys := self._out_of_date(truth):
            self._record(keys, truth)

    def import_an_old_file_again(self):
        if self._imports:
            result = self._ledger.record(self._random.choice(self._imports))
            assert result.recorded == 0, "an old file undid something"

    def _out_of_date(self, known):
        keys = [key for key in self.current | known if self.current.get(key) != known.get(key)]
        self._random.shuffle(keys)
        return keys

    def _enter_what_is_accepted(self, keys, known):
        while keys and (refused := self._try(keys, known)):
            keys = [key for key in keys if key not in refused]

    def _try(self, keys, known):
        """Returns the keys that were refused."""
        before = self._ledger.status().head
        try:
            self._record(keys, known)
        except InputError as error:
            refused = {keys[problem.place.row - 1] for problem in error.problems}
        else:
            return set()
        assert self._ledger.status().head == before, "a refused import recorded something"
        self._tally["refusals"] += 1
        return refused

    def _record(self, keys, known):
        rows = [known.get(key) or {**dict(key), "retracted": True} for key in keys]
        rows = [
            row | {"reason": next(self._reasons)} if key in self._ever_recorded else row
            for key, row in zip(keys, rows, strict=True)
        ]
        result = self._ledger.record(rows)
        assert (result.recorded, result.skipped) == (len(rows), 0), "a new fact was skipped"
        self._imports.append(rows)
        self._ever_recorded.update(keys)
        for key in keys:
            self.current.pop(key, None)
        self.current |= {key: known[key] for key in keys if key in known}
