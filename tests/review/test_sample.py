from unittest.mock import patch

from benchmarks import retailer
from kenshin import Ledger
from kenshin.billing import run
from kenshin.store.readmodels import bills as register


def test_a_run_samples_each_month_once_however_many_shards_it_has(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "SHARD_SIZE", 16)
    retailer.build(tmp_path / "ledger.db", tmp_path, 64, billed=False)

    with (
        Ledger(tmp_path / "ledger.db") as ledger,
        patch.object(register, "sample", wraps=register.sample) as sample,
    ):
        assert ledger.run(retailer.run_date(1)).issued == 64

    assert [call.args[1] for call in sample.call_args_list] == ["2024-06", "2024-05"]
