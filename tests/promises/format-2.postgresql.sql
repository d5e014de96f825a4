CREATE FUNCTION public.kenshin_refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN IF TG_OP IN ('INSERT', 'UPDATE') AND current_setting('kenshin.permit', true) = 'held' THEN RETURN NULL; END IF; RAISE EXCEPTION 'the event log is append-only, and only Kenshin appends to it'; END $$;
CREATE TABLE public.acceptances (
    stream text NOT NULL COLLATE pg_catalog."C",
    "position" bigint
);
CREATE TABLE public.account_items (
    contract text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    date text NOT NULL COLLATE pg_catalog."C",
    kind text COLLATE pg_catalog."C",
    owed bigint,
    deposit bigint,
    due_date text COLLATE pg_catalog."C",
    bill bigint,
    plain bigint
);
CREATE TABLE public.answers (
    scope text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    request text COLLATE pg_catalog."C",
    answer text COLLATE pg_catalog."C",
    asked_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.bill_totals (
    posted_month text NOT NULL COLLATE pg_catalog."C",
    bill_month text NOT NULL COLLATE pg_catalog."C",
    tariff text NOT NULL COLLATE pg_catalog."C",
    item text NOT NULL COLLATE pg_catalog."C",
    amount bigint
);
CREATE TABLE public.billed_together (
    "position" bigint NOT NULL,
    contract text COLLATE pg_catalog."C",
    lead text COLLATE pg_catalog."C"
);
CREATE TABLE public.bills (
    number bigint NOT NULL,
    "position" bigint,
    contract text COLLATE pg_catalog."C",
    month text COLLATE pg_catalog."C",
    revision bigint,
    date text COLLATE pg_catalog."C",
    kwh bigint,
    total bigint,
    change bigint,
    days bigint
);
CREATE TABLE public.bookmarks (
    contract text NOT NULL COLLATE pg_catalog."C",
    billed_to text COLLATE pg_catalog."C",
    last_from text COLLATE pg_catalog."C",
    last_month text COLLATE pg_catalog."C",
    awaited_date text COLLATE pg_catalog."C",
    bookmark text COLLATE pg_catalog."C"
);
CREATE TABLE public.contracts (
    contract text NOT NULL COLLATE pg_catalog."C",
    supply_point text COLLATE pg_catalog."C",
    plan text COLLATE pg_catalog."C",
    start_date text COLLATE pg_catalog."C",
    end_date text COLLATE pg_catalog."C",
    customer text COLLATE pg_catalog."C",
    name text COLLATE pg_catalog."C",
    kana text COLLATE pg_catalog."C",
    address text COLLATE pg_catalog."C",
    search text COLLATE pg_catalog."C"
);
CREATE TABLE public.day_totals (
    date text NOT NULL COLLATE pg_catalog."C",
    named_at bigint NOT NULL,
    role text NOT NULL COLLATE pg_catalog."C",
    tax_percent bigint NOT NULL,
    debit bigint NOT NULL,
    first_entry bigint,
    yen bigint,
    tax bigint
);
CREATE TABLE public.debit_cancellations (
    request bigint NOT NULL
);
CREATE TABLE public.debit_results (
    reference text NOT NULL COLLATE pg_catalog."C",
    code bigint,
    agent_code text COLLATE pg_catalog."C"
);
CREATE TABLE public.debits (
    reference text NOT NULL COLLATE pg_catalog."C",
    request bigint,
    date text COLLATE pg_catalog."C",
    method text COLLATE pg_catalog."C",
    record text COLLATE pg_catalog."C",
    contract text COLLATE pg_catalog."C",
    yen bigint,
    repeated_yen bigint,
    bills text COLLATE pg_catalog."C",
    account bigint,
    asked_at bigint,
    closed_at bigint
);
CREATE TABLE public.forgoing (
    contract text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.handovers (
    what text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    taken_at text COLLATE pg_catalog."C",
    taken_by text COLLATE pg_catalog."C"
);
CREATE TABLE public.holds (
    contract text NOT NULL COLLATE pg_catalog."C",
    hold text COLLATE pg_catalog."C"
);
CREATE TABLE public.journal (
    entry bigint NOT NULL,
    date text COLLATE pg_catalog."C",
    body text COLLATE pg_catalog."C"
);
CREATE TABLE public.ledger_copied (
    copied_at text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.ledger_format (
    version bigint NOT NULL
);
CREATE TABLE public.links (
    link text NOT NULL COLLATE pg_catalog."C",
    contract text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.markers (
    name text NOT NULL COLLATE pg_catalog."C",
    value bigint
);
CREATE TABLE public.meters (
    contract text NOT NULL COLLATE pg_catalog."C",
    read_to text COLLATE pg_catalog."C"
);
CREATE TABLE public.names (
    contract text NOT NULL COLLATE pg_catalog."C",
    search text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.notices (
    stream text NOT NULL COLLATE pg_catalog."C",
    contract text COLLATE pg_catalog."C",
    date text COLLATE pg_catalog."C",
    "position" bigint
);
CREATE TABLE public.payers_remembered (
    stream text NOT NULL COLLATE pg_catalog."C",
    transfer text COLLATE pg_catalog."C",
    "position" bigint
);
CREATE TABLE public.pending (
    contract text NOT NULL COLLATE pg_catalog."C",
    "position" bigint,
    since text COLLATE pg_catalog."C",
    since_month text COLLATE pg_catalog."C",
    first_payment bigint,
    wake_date text COLLATE pg_catalog."C",
    last_metered text COLLATE pg_catalog."C"
);
CREATE TABLE public.people (
    id bigint NOT NULL,
    name text COLLATE pg_catalog."C",
    role text COLLATE pg_catalog."C",
    password text COLLATE pg_catalog."C",
    created_at text COLLATE pg_catalog."C",
    removed_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.refund_requests (
    request bigint NOT NULL,
    "position" bigint
);
CREATE TABLE public.revocations (
    digest text NOT NULL COLLATE pg_catalog."C",
    revoked_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.sign_in_attempts (
    id text NOT NULL COLLATE pg_catalog."C",
    name text COLLATE pg_catalog."C",
    source text COLLATE pg_catalog."C",
    tried_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.sign_ins (
    digest text NOT NULL COLLATE pg_catalog."C",
    person bigint,
    token bigint,
    opened_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.slips (
    id text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    contract text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.store_reports (
    "position" bigint NOT NULL,
    id text COLLATE pg_catalog."C",
    kind text COLLATE pg_catalog."C",
    date text COLLATE pg_catalog."C",
    yen bigint,
    contract text COLLATE pg_catalog."C",
    bill bigint
);
CREATE TABLE public.stored_events (
    originator_id text NOT NULL COLLATE pg_catalog."C",
    originator_version bigint NOT NULL,
    topic text,
    state bytea,
    notification_id bigint NOT NULL
)
WITH (autovacuum_enabled='true', autovacuum_vacuum_threshold='100000000', autovacuum_vacuum_scale_factor='0.5', autovacuum_analyze_threshold='1000', autovacuum_analyze_scale_factor='0.01', toast_tuple_target='8160');
CREATE SEQUENCE public.stored_events_notification_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.stored_events_notification_id_seq OWNED BY public.stored_events.notification_id;
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    digest text COLLATE pg_catalog."C",
    name text COLLATE pg_catalog."C",
    role text COLLATE pg_catalog."C",
    created_at text COLLATE pg_catalog."C",
    revoked_at text COLLATE pg_catalog."C"
);
CREATE TABLE public.transfers (
    id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint,
    date text COLLATE pg_catalog."C",
    yen bigint,
    cancels text COLLATE pg_catalog."C"
);
CREATE TABLE public.transfers_assigned (
    payment text NOT NULL COLLATE pg_catalog."C",
    id text COLLATE pg_catalog."C",
    contract text COLLATE pg_catalog."C",
    yen bigint
);
CREATE TABLE public.transfers_dismissed (
    id text NOT NULL COLLATE pg_catalog."C",
    because text COLLATE pg_catalog."C"
);
CREATE TABLE public.virtual_accounts (
    contract text NOT NULL COLLATE pg_catalog."C",
    number text COLLATE pg_catalog."C",
    branch text COLLATE pg_catalog."C"
);
ALTER TABLE ONLY public.stored_events ALTER COLUMN notification_id SET DEFAULT nextval('public.stored_events_notification_id_seq'::regclass);
ALTER TABLE ONLY public.acceptances
    ADD CONSTRAINT acceptances_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY public.account_items
    ADD CONSTRAINT account_items_pkey PRIMARY KEY (contract, "position", date);
ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (scope, name);
ALTER TABLE ONLY public.bill_totals
    ADD CONSTRAINT bill_totals_pkey PRIMARY KEY (posted_month, bill_month, tariff, item);
ALTER TABLE ONLY public.billed_together
    ADD CONSTRAINT billed_together_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.bills
    ADD CONSTRAINT bills_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.bookmarks
    ADD CONSTRAINT bookmarks_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.contracts
    ADD CONSTRAINT contracts_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.day_totals
    ADD CONSTRAINT day_totals_pkey PRIMARY KEY (date, named_at, role, tax_percent, debit);
ALTER TABLE ONLY public.debit_cancellations
    ADD CONSTRAINT debit_cancellations_pkey PRIMARY KEY (request);
ALTER TABLE ONLY public.debit_results
    ADD CONSTRAINT debit_results_pkey PRIMARY KEY (reference);
ALTER TABLE ONLY public.debits
    ADD CONSTRAINT debits_pkey PRIMARY KEY (reference);
ALTER TABLE ONLY public.forgoing
    ADD CONSTRAINT forgoing_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.handovers
    ADD CONSTRAINT handovers_pkey PRIMARY KEY (what, subject);
ALTER TABLE ONLY public.holds
    ADD CONSTRAINT holds_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.journal
    ADD CONSTRAINT journal_pkey PRIMARY KEY (entry);
ALTER TABLE ONLY public.ledger_copied
    ADD CONSTRAINT ledger_copied_pkey PRIMARY KEY (copied_at);
ALTER TABLE ONLY public.ledger_format
    ADD CONSTRAINT ledger_format_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (link, contract);
ALTER TABLE ONLY public.markers
    ADD CONSTRAINT markers_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.meters
    ADD CONSTRAINT meters_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.names
    ADD CONSTRAINT names_pkey PRIMARY KEY (contract, search);
ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY public.payers_remembered
    ADD CONSTRAINT payers_remembered_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY public.pending
    ADD CONSTRAINT pending_pkey PRIMARY KEY (contract);
ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.refund_requests
    ADD CONSTRAINT refund_requests_pkey PRIMARY KEY (request);
ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.slips
    ADD CONSTRAINT slips_pkey PRIMARY KEY (id, type, contract);
ALTER TABLE ONLY public.store_reports
    ADD CONSTRAINT store_reports_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.stored_events
    ADD CONSTRAINT stored_events_pkey PRIMARY KEY (originator_id, originator_version);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.transfers_assigned
    ADD CONSTRAINT transfers_assigned_pkey PRIMARY KEY (payment);
ALTER TABLE ONLY public.transfers_dismissed
    ADD CONSTRAINT transfers_dismissed_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.transfers
    ADD CONSTRAINT transfers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.virtual_accounts
    ADD CONSTRAINT virtual_accounts_pkey PRIMARY KEY (contract);
CREATE INDEX answers_by_asked_at ON public.answers USING btree (asked_at);
CREATE INDEX bills_by_month_contract ON public.bills USING btree (month, contract);
CREATE INDEX contracts_by_supply_point ON public.contracts USING btree (supply_point);
CREATE INDEX debits_by_closed_at ON public.debits USING btree (closed_at);
CREATE INDEX debits_by_contract ON public.debits USING btree (contract);
CREATE INDEX debits_by_record ON public.debits USING btree (record);
CREATE INDEX debits_by_request ON public.debits USING btree (request);
CREATE INDEX links_by_contract ON public.links USING btree (contract);
CREATE INDEX notices_by_contract ON public.notices USING btree (contract);
CREATE INDEX notices_by_date ON public.notices USING btree (date);
CREATE INDEX store_reports_by_contract ON public.store_reports USING btree (contract);
CREATE INDEX store_reports_by_id ON public.store_reports USING btree (id);
CREATE UNIQUE INDEX stored_events_notification_id_idx ON public.stored_events USING btree (notification_id);
CREATE INDEX tokens_by_digest ON public.tokens USING btree (digest);
CREATE INDEX transfers_assigned_by_id ON public.transfers_assigned USING btree (id);
CREATE INDEX transfers_by_cancels ON public.transfers USING btree (cancels);
CREATE INDEX transfers_by_date ON public.transfers USING btree (date);
CREATE INDEX virtual_accounts_by_number ON public.virtual_accounts USING btree (number);
CREATE TRIGGER stored_events_refuse_change BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.stored_events FOR EACH STATEMENT EXECUTE FUNCTION public.kenshin_refuse_change();
