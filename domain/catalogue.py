"""Every type of fact, by the name that files and the log use for it."""

from domain import bank, books, issuer, meter, money, publications, terms
from domain.facts import Fact

_TYPES: tuple[type[Fact], ...] = (
    terms.ContractStarted,
    terms.CapacityChanged,
    terms.PlanChanged,
    terms.TermsChanged,
    terms.SupplySuspended,
    terms.SupplyResumed,
    terms.ContractTerminated,
    terms.LevyReduction,
    meter.Reading,
    meter.HalfHours,
    meter.UsageAgreed,
    meter.Outage,
    publications.SpotAverage,
    publications.FuelPrices,
    publications.FuelUnitPrice,
    publications.Levy,
    publications.Subsidy,
    publications.CapacityPrice,
    publications.CapacityReconciliation,
    publications.TariffPublished,
    money.Payment,
    money.Refund,
    money.Deposit,
    money.Assignment,
    money.WriteOff,
    money.OtherCharge,
    money.StatementRequested,
    money.Fraud,
    issuer.Issuer,
    books.MonthClosed,
    books.AccountNamed,
    books.TaxCategoryNamed,
    bank.CollectionAccount,
    bank.BankAccount,
    bank.DebitRequest,
    bank.DebitRequestCancelled,
    bank.DebitResult,
    bank.Transfer,
    bank.TransferDismissed,
)

FACT_TYPES: dict[str, type[Fact]] = {kind.topic: kind for kind in _TYPES}
