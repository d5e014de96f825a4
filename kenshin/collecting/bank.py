"""`Ledger.bank`. Banks' and agents' own files come in through the ordinary import."""

from kenshin.collecting.bank_receipts import Received
from kenshin.collecting.bank_requests import Requests


class Bank(Requests, Received):
    """What a clerk does with banks and agents."""
