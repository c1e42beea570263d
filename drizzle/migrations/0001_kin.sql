
-- The function that runs a write.
-- drizzle-kin: run_v1 5c881816811c9dc5
create schema if not exists kin;
--> statement-breakpoint
-- The answers of writes that had an idempotency key.
create table if not exists kin.receipts (
  key bytea primary key,
  request bytea not null,
  shape bytea not null,
  answer text,
  expires_at timestamptz not null
);
--> statement-breakpoint
create index if not exists receipts_expires_at on kin.receipts (expires_at);
--> statement-breakpoint
create or replace function kin.run_v1(wire text) returns text
language plpgsql security invoker
-- Steps are short and run once, so compiling them never pays. A foreign-key check keeps its plan
-- for the life of a connection, so one planned on a tiny table must not choose to scan it.
set jit = off set enable_seqscan = off set plan_cache_mode = auto
as $kin$
declare
  -- The first part is the options, and each further one is a step. A step has four fields: the
  -- conditions of its tasks, its options, its SQL, and its tasks as an array of JSON.
  parts text[] := string_to_array(wire, E'\x1e');
  plan jsonb := parts[1];
  -- Deferred constraints are checked here, where the failure can be reported, unless a transaction
  -- goes on after this call.
  settle boolean := plan ? 'dryRun' or (plan ? 'alone' and pg_current_xact_id_if_assigned() is null);
  fields text[];
  condition text;
  at int;
  offered text[];
  kept text[];
  step jsonb;
  step_index int;
  tasks text;
  untried jsonb[];
  slice jsonb[];
  size int;
  command text;
  marker text;
  expression text;
  facts jsonb;
  learned jsonb;
  refused jsonb;
  result text;
  results text[];
  culprit jsonb;
  failure jsonb;
  error record;
  reply text;
  receipt record;
  earlier record;
  prepared text[];
  statement text;
  reads_facts boolean;
  setting text;
begin
  -- To plan a small step takes longer than to run it, so each connection prepares those that it meets. It is
  -- asked each time which it has, since behind a pool nothing else can know.
  if plan ? 'routine' then
    prepared := array(select p.statement from pg_prepared_statements p where starts_with(name, 'kin_'));
    if cardinality(prepared) > 256 and pg_trigger_depth() = 0 then
      for statement in select name from pg_prepared_statements where starts_with(name, 'kin_') order by generic_plans limit 128 loop
        execute format('deallocate %I', statement);
      end loop;
      prepared := array(select p.statement from pg_prepared_statements p where starts_with(name, 'kin_'));
    end if;
    setting := set_config('plan_cache_mode', 'force_generic_plan', true);
  end if;

  -- A violation is met twice. The second pass takes the failed step in ever smaller slices to find
  -- the entry to blame. If the cause was a race, that pass simply succeeds.
  for pass in 1..2 loop
    facts := '{}';
    results := '{}';
    refused := null;
    begin
      if plan ? 'receipt' then
        select sha256(convert_to(key, 'UTF8')) as key, sha256(convert_to(request, 'UTF8')) as request,
          sha256(convert_to(shape, 'UTF8')) as shape, days
        into receipt from jsonb_to_record(plan->'receipt') as _(key text, request text, shape text, days float8);
        -- A simultaneous repeat waits here, until the first has committed or failed.
        insert into kin.receipts as stored (key, request, shape, expires_at)
        values (receipt.key, receipt.request, receipt.shape, now() + receipt.days * interval '24 hours')
        on conflict (key) do update
        set (request, shape, expires_at) = (excluded.request, excluded.shape, excluded.expires_at)
        where stored.expires_at < now();
        if not found then
          select * into earlier from kin.receipts where key = receipt.key;
          return case when earlier.request <> receipt.request then '{"differs":"request"}'
            when earlier.shape <> receipt.shape then '{"differs":"shape"}' else earlier.answer end;
        end if;
      end if;

      for part in 2..cardinality(parts) loop
        step_index := part - 2;
        fields := string_to_array(parts[part], E'\x1f');
        if fields[1] = '' then
          tasks := fields[4];
        else
          offered := fields[4];
          kept := '{}';
          at := 0;
          -- A task needs all the facts before its bar, and none of those after it.
          foreach condition in array string_to_array(fields[1], ';') loop
            at := at + 1;
            if not facts ?| string_to_array(split_part(condition, '|', 2), ',')
              and facts ?& string_to_array(split_part(condition, '|', 1), ',') then
              kept := array_append(kept, offered[at]);
            end if;
          end loop;
          continue when kept = '{}';
          tasks := kept;
        end if;
        step := fields[2];
        command := fields[3];

        if step ?| '{ifUpdatable,sql,defaults}' then
          if step ? 'ifUpdatable' then
            continue when exists (
              select from jsonb_array_elements_text(step->'ifUpdatable') t
              where not (has_table_privilege(t, 'select') and has_any_column_privilege(t, 'update')));
          end if;
          command := coalesce(step->>'sql', command);
          if step ? 'defaults' then
            for marker, expression in
              select wanted.key, coalesce(
                pg_get_expr(d.adbin, d.adrelid),
                'nextval(' || quote_literal(pg_get_serial_sequence(wanted.value->>0, a.attname)) || ')',
                pg_get_expr(t.typdefaultbin, 0),
                'null')
              from jsonb_each(step->'defaults') wanted
              join pg_attribute a on a.attrelid = (wanted.value->>0)::regclass and a.attname = (wanted.value->>1)::name
              join pg_type t on t.oid = a.atttypid
              left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
            loop
              command := replace(command, marker, expression);
            end loop;
          end if;
        end if;

        if command = '' then
          if step ? 'mend' then
            set constraints kin.mend immediate;
          else
            select jsonb_object_agg(task->>0, facts->(task->>1)) into refused from unnest(tasks::jsonb[]) task;
          end if;
        elsif pass = 2 and step_index = (failure->>'step')::int and not step ? 'result' then
          untried := tasks;
          size := cardinality(untried);
          while cardinality(untried) > 0 and refused is null loop
            slice := untried[:size];
            begin
              execute command into learned, refused using slice, facts, (step->>'texts')::text[];
              if learned is not null then facts := facts || learned; end if;
              untried := untried[size + 1:];
            exception when integrity_constraint_violation or data_exception or program_limit_exceeded then
              if cardinality(slice) = 1 then
                culprit := slice[1]->0;
                raise;
              end if;
              size := (cardinality(slice) + 1) / 2;
            end;
          end loop;
        else
          if prepared is null or step ? 'once' then
            execute command into learned, refused, result using tasks::jsonb[], facts, (step->>'texts')::text[];
          else
            statement := 'kin_' || to_hex(hashtextextended(command collate "C", 0));
            -- The whole text is compared, so two steps with one hash would fail and not be confused.
            command := 'prepare ' || statement || ' (jsonb[], jsonb, text[]) as ' || command;
            if command <> all(prepared) then
              execute command;
              prepared := prepared || command;
            end if;
            -- It can be given no parameters, and literals would put the rows into the log of any error.
            setting := set_config('kin.tasks', tasks, true);
            reads_facts := strpos(command, '$2') > 0;
            if reads_facts then setting := set_config('kin.facts', facts::text, true); end if;
            if step ? 'texts' then setting := set_config('kin.texts', step->>'texts', true); end if;
            execute 'execute ' || statement || $$(current_setting('kin.tasks')::jsonb[], $$
              || case when reads_facts then $$current_setting('kin.facts')::jsonb, $$ else 'null, ' end
              || case when step ? 'texts' then $$current_setting('kin.texts')::text[])$$ else 'null)' end
            into learned, refused, result;
          end if;
          if learned is not null then
            facts := facts || learned;
          elsif step ? 'result' then
            if result is null then refused := '{}'; end if;
            results := results || result;
          end if;
        end if;
        if refused is not null then raise sqlstate 'KIN01'; end if;
      end loop;

      step_index := null;
      if settle then set constraints all immediate; end if;
      reply := '{"results":[' || array_to_string(results, ',') || ']}';
      if plan ? 'dryRun' then raise sqlstate 'KIN02'; end if;
      if plan ? 'receipt' then
        update kin.receipts set answer = reply where key = receipt.key and (plan->'receipt'->'keepsAnswer')::boolean;
        -- Each new receipt clears a few old ones away, so no schedule has to.
        delete from kin.receipts where key = any(array(
          select key from kin.receipts where expires_at < now() limit 10 for update skip locked));
      end if;
      return reply;
    exception
      when sqlstate 'KIN02' then
        return reply;
      when sqlstate 'KIN01' then
        failure := jsonb_build_object('step', step_index, 'refused', refused);
        exit when not step ? 'again';
      when integrity_constraint_violation or data_exception or program_limit_exceeded then
        select '' as schema, '' as "table", '' as "column", '' as "constraint", '' as detail into error;
        get stacked diagnostics error.schema = schema_name, error."table" = table_name,
          error."column" = column_name, error."constraint" = constraint_name, error.detail = pg_exception_detail;
        -- In slices, rows that swap values can trip another constraint. Then the first answer stands.
        exit when culprit is not null
          and (failure->>'state', failure->>'constraint') <> (sqlstate, error."constraint");
        failure := to_jsonb(error) || jsonb_build_object('step', step_index, 'state', sqlstate, 'id', culprit);
        -- A rule's detail is the key of a row, which the facts lead back to an entry.
        failure := case when error."constraint" like 'Kin %'
          then failure || jsonb_build_object('facts', facts) else failure - 'detail' end;
    end;
    prepared := null;
  end loop;

  return (failure || coalesce((
    select jsonb_build_object(
      'deferrable', bool_or(c.condeferrable),
      'columns', jsonb_agg(a.attname order by a.attnum))
    from pg_class t
    join pg_namespace n on n.oid = t.relnamespace
    left join pg_constraint c on c.conrelid = t.oid and c.conname = (failure->>'constraint')::name
    left join pg_class i on i.relnamespace = n.oid and i.relname = (failure->>'constraint')::name
    left join pg_index x on x.indexrelid = i.oid
    join pg_attribute a on a.attrelid = t.oid
      and (a.attnum = any(coalesce(c.conkey, x.indkey::int2[])) or a.attname = (failure->>'column')::name)
    where n.nspname = (failure->>'schema')::name and t.relname = (failure->>'table')::name
  ), '{}'))::text;
end
$kin$;
--> statement-breakpoint
revoke all on function kin.run_v1(text) from public;
--> statement-breakpoint

-- Drafts, and the moving of references.
-- drizzle-kin: graphs 8af2841f811c9dc5
create table if not exists kin.drafts (
  id uuid primary key default gen_random_uuid(),
  -- A hash of who may see it.
  owner bytea not null,
  source text not null,
  -- Of the live row. Null for a new one.
  key jsonb,
  input json not null,
  -- Hashes of the live graph, by the path of each part.
  base jsonb not null,
  revision integer not null default 1,
  saved_at timestamptz not null default clock_timestamp()
);
--> statement-breakpoint
create index if not exists drafts_owner on kin.drafts (owner, source, saved_at);
--> statement-breakpoint
-- The rows that a merge or a reassignment has deleted, each with the row that took its place.
create table if not exists kin.dropped (
  id bigint generated always as identity primary key,
  report_id uuid not null,
  source text not null,
  data jsonb not null,
  successor jsonb not null,
  dropped_at timestamptz not null default now()
);
--> statement-breakpoint
create index if not exists dropped_report on kin.dropped (report_id);
--> statement-breakpoint
create or replace function kin.name_v1(source regclass) returns text language sql stable as $kin$
  select nspname || '.' || relname from pg_class join pg_namespace on pg_namespace.oid = relnamespace where pg_class.oid = source
$kin$;
--> statement-breakpoint
create or replace function kin.identity_v1(source regclass, row_json text) returns text
language sql stable as $kin$
  select coalesce('jsonb_build_array(' || string_agg(format('%s->%L', row_json, attname), ', ' order by attnum) || ')', '(' || row_json || ')') || '::text'
  from pg_index join pg_attribute on attrelid = indrelid and attnum = any(indkey::int2[])
  where indrelid = source and indisprimary
$kin$;
--> statement-breakpoint
create or replace function kin.tally_v1(report jsonb, source regclass, what text, amount bigint) returns jsonb
language sql stable as $kin$
  select case when amount = 0 then report
    else jsonb_set(report, array['tables', name], so_far || jsonb_build_object(what, (so_far->what)::bigint + amount)) end
  from kin.name_v1(source) name, coalesce(report->'tables'->name, '{"moved": 0, "dropped": 0}') so_far
$kin$;
--> statement-breakpoint
create or replace function kin.references_v1(parent regclass, settings jsonb, drops boolean)
returns table (child regclass, known jsonb, columns text[], is_chained boolean, moved text, staying text)
language sql stable security invoker as $kin$
  with recursive models as (
    select to_regclass(t->>'name') as child, t as known from jsonb_array_elements(settings->'tables') t
  ), every_key as not materialized (
    select child, to_regclass(k->>'target') as target,
      array(select jsonb_array_elements_text(k->'own')) as own,
      array(select jsonb_array_elements_text(k->'referred')) as referred,
      k->'tag' as tag, k->>'position' as place
    from models, jsonb_array_elements(known->'keys') k where child is not null
    union all
    select coalesce(pg_partition_root(conrelid), conrelid::regclass), confrelid::regclass,
      array(select attname::text collate "default" from unnest(conkey) with ordinality a(number, n)
        join pg_attribute on (attrelid, attnum) = (conrelid, number) order by n),
      array(select attname::text collate "default" from unnest(confkey) with ordinality a(number, n)
        join pg_attribute on (attrelid, attnum) = (confrelid, number) order by n),
      null, null
    from pg_constraint where contype = 'f' and conparentid = 0
  ), chain as (
    select child, own, referred, tag, place, null::regclass as via from every_key where target = parent
    union
    -- A key to a row whose own key holds the reference, as shifts have to memberships, holds it too.
    select next.child, array(select next.own[array_position(next.referred, name)] from unnest(chain.own) name),
      chain.referred, next.tag, null, chain.child
    from chain join every_key next on next.target = chain.child and next.referred @> chain.own
    where chain.tag is null and chain.child <> parent
  ), keys as (
    select child, known, own, max(place) as place,
      bool_or(via is not null) or child in (select via from chain where via is not null) as is_chained, pieces.*
    from chain left join models using (child), lateral (
      select string_agg(format('_row.%I = (_old->>%L)::%s', o, r, type), ' and ') || tagged as is_old,
        string_agg(format('_row.%I = (_new->>%L)::%s', o, r, type), ' and ') || tagged as is_new,
        string_agg(format('_old->%1$L is distinct from _new->%1$L', r), ' or ') as differs,
        string_agg(format('_new->>%L is not null', r), ' and ') as fits,
        string_agg(format(case when child = parent
          -- A row must not become its own parent.
          then '%1$L, case when _row.%2$I is distinct from (_new->>%2$L)::%3$s or _old->%2$L = _new->%2$L then _new->%2$L end'
          else '%1$L, _new->%2$L' end, o, r, type), ', ') as patch
      from unnest(own, referred) _(o, r) join pg_attribute on (attrelid, attname) = (child, o::name),
        format_type(atttypid, -1) type,
        coalesce(' and _row.' || quote_ident(tag->>0) || ' = ' || quote_literal(tag->>1), '') tagged
      group by tagged) pieces
    where drops or known ? 'only' or (known is null and (settings->'strangers')::boolean)
    group by child, known, own, is_old, is_new, differs, fits, patch
  )
  select child, known,
    array(select distinct name from keys other, unnest(other.own || other.place) name where other.child = keys.child and name is not null),
    bool_or(is_chained),
    format($sql$
      select _part, _at, jsonb_object_agg(key, value) as _patch, array_agg(distinct _turn) as _turns,
        bool_and(_may) as _may, bool_and(_fits) as _fits
      from (%s) _, jsonb_each(_patch) group by _part, _at$sql$,
      string_agg(format($sql$
        select * from (
          select _row.tableoid as _part, _row.ctid as _at, _turn, jsonb_build_object(%s) as _patch, (%s) is true as _may, %s as _fits
          from (
            select _old, _new, _turn %s
            from jsonb_array_elements($1) with ordinality _(_pair, _turn), lateral (select _pair->'old', _pair->'new') __(_old, _new)
            where %s offset 0) _pairs
          join %s _row on %s where %s for update of _row) _$sql$,
        -- In an ordered list, the newcomers follow the rows that are there.
        patch || coalesce(', ' || quote_literal(place) || ', _row.' || quote_ident(place) || ' + _shift', ''),
        coalesce(known->>'writable', 'true'), fits,
        case when place is not null then format($sql$,
          (select coalesce(max(_row.%1$I) + 1, 0) from %2$s _row where %3$s) + coalesce(
            sum((select max(_row.%1$I) + 1 from %2$s _row where %4$s))
              over (partition by _new order by _turn rows between unbounded preceding and 1 preceding), 0) as _shift$sql$,
          place, child, is_new, is_old) end,
        differs, child, is_old,
        case when not drops then coalesce(known->>'only', 'true')
          when child = parent then format('%s not in (select %s from jsonb_array_elements($1) _pair)',
            kin.identity_v1(child, 'to_jsonb(_row.*)'), kin.identity_v1(child, '_pair->''old'''))
          else 'true' end), ' union all ')),
    string_agg(format($sql$
      select _row.tableoid as _part, _row.ctid as _at
      from (select distinct _pair->'new' as _new from jsonb_array_elements($1) _pair) _pairs join %s _row on %s$sql$,
      child, is_new), ' union ')
  from keys group by child, known order by child::text
$kin$;
--> statement-breakpoint
create or replace function kin.collisions_v1(
  child regclass, known jsonb, moved text, staying text, pairs jsonb, held jsonb
) returns jsonb language plpgsql security invoker as $kin$
declare
  fate text := format('case when $2 is not null then $2->>(%s) end', kin.identity_v1(child, '_was'));
  rival record;
  folded jsonb;
begin
  -- A link between two rows that become one has nothing left to link.
  if known ? 'isLoop' then
    execute format($sql$
      select jsonb_agg(jsonb_build_object('old', to_jsonb(_row.*), 'new', null))
      from (%s) _moved join %s _row on (_row.tableoid, _row.ctid) = (_part, _at)
      where (%3$s) is not true and (select %3$s from jsonb_populate_record(_row.*, _patch) _row)
      $sql$, moved, child, known->>'isLoop') into folded using pairs;
  end if;

  for rival in
    select string_agg(pg_get_indexdef(indexrelid, k, true), ', ') as terms,
      string_agg(format('(%s) is not null', pg_get_indexdef(indexrelid, k, true)), ' and ')
        filter (where not indnullsnotdistinct) as complete,
      coalesce(pg_get_expr(indpred, indrelid), 'true') as condition
    from pg_index, generate_series(1, indnkeyatts) k
    where indrelid = child and indisunique and not exists (
      select from pg_attribute where attrelid = indrelid and attnum = any(indkey::int2[]) and known->'remade' ? attname)
    group by indexrelid, indrelid, pg_get_expr(indpred, indrelid) order by indexrelid
  loop
    exit when folded is not null;
    -- The earlier pair's row wins, so that the two directions of a mirrored link agree.
    execute format($sql$
      with _moved as materialized (%2$s), _all as (
        select _turns, _part, _at, true as _may, to_jsonb(_row.*) as _was, _next.*
        from _moved join %1$s _row on (_row.tableoid, _row.ctid) = (_part, _at), jsonb_populate_record(_row.*, _patch) _next
        union all
        select null, _part, _at, (%4$s) is true, to_jsonb(_row.*), _row.*
        from (%3$s except select _part, _at from _moved) _staying join %1$s _row on (_row.tableoid, _row.ctid) = (_part, _at)
      ), _ranked as (
        select _turns, _was, row_number() over _alike as _rank, first_value(_was) over _alike as _winner, first_value(_may) over _alike as _may
        from _all where %5$s and %6$s and %8$s is distinct from 'going'
        window _alike as (partition by %7$s order by _turns nulls first, _part, _at)
      )
      -- What is left to collide, as with a row that the caller may not write, fails the update.
      select jsonb_agg(jsonb_build_object('old', _was, 'new', _winner)) from _ranked
      where _turns is not null and _rank > 1 and _may and %8$s is null
      $sql$, child, moved, staying, coalesce(known->>'writable', 'true'),
      rival.condition, coalesce(rival.complete, 'true'), rival.terms, fate) into folded using pairs, held;
  end loop;
  return folded;
end
$kin$;
--> statement-breakpoint
create or replace function kin.move_v1(
  parent regclass, pairs jsonb, settings jsonb, drops boolean, report jsonb default null, held jsonb default '{}', depth int default 0
) returns jsonb language plpgsql security invoker as $kin$
declare
  refs jsonb;
  ref record;
  culprit regclass := parent;
  fates jsonb;
  folded jsonb;
  is_settled boolean := false;
  seen record;
  step record;
  results jsonb;
  is_going text;
  error record;
begin
  report := coalesce(report, jsonb_build_object('reportId', gen_random_uuid(), 'tables', '{}'::jsonb));
  if jsonb_typeof(pairs) is distinct from 'array' then return report; end if;
  if depth > 20 then return jsonb_build_object('refused', array['they collide without end', kin.name_v1(parent)]); end if;
  select coalesce(jsonb_agg(to_jsonb(r.*) || jsonb_build_object('child', r.child::oid)), '[]') into refs
  from kin.references_v1(parent, settings, drops) r;
  if drops then
    execute format($sql$
      select jsonb_object_agg(%s, fate)
      from jsonb_array_elements($1) _pair, lateral (values (_pair->'old', 'going'), (_pair->'new', 'kept')) _(_was, fate)
      $sql$, kin.identity_v1(parent, '_was')) into fates using pairs;
    held := held || jsonb_build_object(parent::oid, fates || coalesce(held->parent::oid::text, '{}'));
  end if;

  -- To fold a row moves its children, which may then collide in a table that was looked at before.
  while not is_settled loop
    is_settled := true;
    for ref in select * from jsonb_to_recordset(refs) _(child oid, known jsonb, moved text, staying text) loop
      culprit := ref.child;
      if row_security_active(ref.child) then
        return jsonb_build_object('refused', array['row security may hide some', kin.name_v1(culprit)]);
      end if;
      execute format('select bool_and(_may) as may, bool_and(_fits) as fits from (%s) _', ref.moved) into seen using pairs;
      continue when seen.may is null;
      if not (seen.may and seen.fits) then
        return jsonb_build_object('refused', array[
          case when seen.may then 'what they would refer to is null' else 'forbidden' end, kin.name_v1(culprit)]);
      end if;
      folded := kin.collisions_v1(culprit, ref.known, ref.moved, ref.staying, pairs, held->ref.child::text);
      continue when folded is null;
      report := kin.move_v1(culprit, folded, settings, true, report, held, depth + 1);
      if report ? 'refused' then return report; end if;
      is_settled := false;
    end loop;
  end loop;

  select coalesce(string_agg(format('_row.%1$I = (_pair->''old''->>%1$L)::%2$s', attname, format_type(atttypid, -1)), ' and '),
    'to_jsonb(_row.*) = _pair->''old''') into is_going
  from pg_index join pg_attribute on attrelid = indrelid and attnum = any(indkey::int2[]) where indrelid = parent and indisprimary;

  -- All of a row's references move at once, and so do those of tables whose keys lead through one another. The
  -- parent's own rows move last, in the statement that deletes the old ones, whose unique values they may need.
  for step in
    select child = parent as is_own, array_agg(child order by child) as children, jsonb_agg(known order by child) as known,
      string_agg(format($sql$_%s as (
        update %s _row set (%s) = (select %3$s from jsonb_populate_record(_row.*, _patch))%s
        from (%s) _moved where (_row.tableoid, _row.ctid) = (_part, _at) and (select count(*) from _gone) >= 0
        returning _may, to_jsonb(_row.*) as _now)$sql$,
        child, child::regclass, (select string_agg(quote_ident(name), ', ') from unnest(columns) name),
        case when known ? 'version' then format(', %1$I = _row.%1$I + 1', known->>'version') end, moved), ', ') as updates,
      string_agg(format('(select jsonb_build_array(bool_and(_may), jsonb_agg(_now)) from _%s)', child), ', ' order by child) as selects
    from jsonb_to_recordset(refs) _(child oid, known jsonb, columns text[], is_chained boolean, moved text)
    group by child = parent, case when is_chained then 0 else child end order by 1, 2
  loop
    culprit := step.children[1];
    execute format('with _gone as (%s), %s select to_jsonb(array[%s])',
      case when drops and step.is_own
        then format('delete from %s _row using jsonb_array_elements($1) _pair where %s returning 1', parent, is_going)
        else 'select' end,
      step.updates, step.selects) into results using pairs;
    for n in 0..cardinality(step.children) - 1 loop
      culprit := step.children[n + 1];
      continue when results->n->0 = 'null';
      execute format('select bool_and((%s) is true) as may from jsonb_populate_recordset(null::%s, $1) _row',
        coalesce(step.known->n->>'writable', 'true'), culprit) into seen using results->n->1;
      if not (seen.may and (results->n->0)::boolean) then
        return jsonb_build_object('refused', array['forbidden', kin.name_v1(culprit)]);
      end if;
      report := kin.tally_v1(report, culprit, 'moved', jsonb_array_length(results->n->1));
    end loop;
  end loop;
  if not drops then return report; end if;

  -- A trigger may have made new references, which a cascade would take unrecorded, or may keep a row.
  for ref in select * from jsonb_to_recordset(refs) _(child oid, moved text) loop
    execute format('select exists (%s) as is_left', ref.moved) into seen using pairs;
    if seen.is_left then return jsonb_build_object('refused', array['a trigger brings them back', kin.name_v1(ref.child)]); end if;
  end loop;
  culprit := parent;
  execute format('delete from %s _row using jsonb_array_elements($1) _pair where %s', parent, is_going) using pairs;
  execute format('select exists (select from %s _row, jsonb_array_elements($1) _pair where %s) as is_left', parent, is_going) into seen using pairs;
  if seen.is_left then return jsonb_build_object('refused', array['one cannot be deleted', kin.name_v1(parent)]); end if;
  insert into kin.dropped (report_id, source, data, successor)
  select (report->>'reportId')::uuid, kin.name_v1(parent), pair->'old', pair->'new' from jsonb_array_elements(pairs) pair;
  return kin.tally_v1(report, parent, 'dropped', jsonb_array_length(pairs));
exception when integrity_constraint_violation then
  select '' as rule, '' as schema, '' as name into error;
  get stacked diagnostics error.rule = constraint_name, error.schema = schema_name, error.name = table_name;
  return jsonb_build_object('refused', array[
    format('that would break %s', coalesce(nullif(error.rule, ''), 'a constraint')),
    case when error.name = '' then kin.name_v1(culprit) else error.schema || '.' || error.name end]);
end
$kin$;
--> statement-breakpoint

-- The outbox, and the jobs that come of it or of schedules.
-- drizzle-kin: jobs acd29849811c9dc5
-- Changes that the relay has not yet turned into jobs. Each state that a row enters counts 1, and each
-- that it leaves -1. So those within a transaction cancel out, in whatever order triggers record them.
create table if not exists kin.outbox (
  id bigint generated always as identity,
  source text not null,
  xact xid8 not null default pg_current_xact_id(),
  key text not null,
  state jsonb not null,
  surplus integer not null,
  at timestamptz not null default now(),
  primary key (source, xact, key, id)
);
--> statement-breakpoint
-- A queue carries only their ids, so a message that is lost or doubled does no harm.
create table if not exists kin.jobs (
  id uuid primary key default gen_random_uuid(),
  handler text not null,
  payload json not null,
  -- A handler has one job at most for each tick, and one open job at most in each lane.
  tick timestamptz,
  lane text,
  state text not null default 'open' check (state in ('open', 'done', 'dead')),
  attempts integer not null default 0,
  error text,
  -- No attempt starts before this: the end of a back-off, or of a running attempt's lease.
  due_at timestamptz not null default now(),
  -- When the relay is to send it to the queue, or to send it again.
  send_at timestamptz not null default clock_timestamp(),
  ended_at timestamptz
);
--> statement-breakpoint
create unique index if not exists jobs_tick on kin.jobs (handler, tick) where tick is not null;
--> statement-breakpoint
create unique index if not exists jobs_lane on kin.jobs (handler, lane) where state = 'open' and lane is not null;
--> statement-breakpoint
create index if not exists jobs_send_at on kin.jobs (send_at) where state = 'open';
--> statement-breakpoint
create index if not exists jobs_ended_at on kin.jobs (state, ended_at) where state <> 'open';
--> statement-breakpoint

-- What all rules share.
-- drizzle-kin: rules 88cb999a811c9dc5
-- Its rows never outlive their transaction.
create unlogged table if not exists kin.pending (
  transaction xid8 not null default pg_current_xact_id(),
  id bigint generated always as identity,
  stage text not null,
  rule text not null,
  keys jsonb not null,
  primary key (transaction, id)
);
--> statement-breakpoint
create or replace function kin.defer(stage text, rule text, keys jsonb) returns void
language plpgsql strict as $kin$
begin
  -- Even after SET CONSTRAINTS ALL IMMEDIATE, since the statement's other triggers must run first.
  set constraints kin.mend, kin.settle deferred;
  insert into kin.pending (stage, rule, keys) values (stage, rule, keys);
end
$kin$;
--> statement-breakpoint
create or replace function kin.run_pending() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off set enable_seqscan = off
as $kin$
declare
  work record;
  merged jsonb;
begin
  -- The first row to fire does the work of those behind it too: each rule once, for all its keys.
  perform from kin.pending where transaction = new.transaction and id = new.id;
  if not found then return null; end if;
  loop
    select stage, rule into work from kin.pending
    where transaction = new.transaction and id >= new.id and (stage <= 'mend' or tg_name = 'settle')
    order by stage, rule limit 1;
    exit when not found;

    with taken as (
      delete from kin.pending
      where transaction = new.transaction and id >= new.id and (stage, rule) = (work.stage, work.rule)
      returning keys
    )
    select jsonb_agg(key) into merged from taken, jsonb_array_elements(keys) key;
    -- A later migration of the same transaction may have dropped the rule.
    continue when to_regprocedure(format('kin.%I(jsonb)', work.rule)) is null;
    execute format('select kin.%I($1)', work.rule) using merged;
  end loop;
  return null;
end
$kin$;
--> statement-breakpoint
do $kin$
begin
  if not exists (select from pg_trigger where tgrelid = 'kin.pending'::regclass) then
    create constraint trigger mend after insert on kin.pending initially deferred
      for each row when (new.stage <= 'mend') execute function kin.run_pending();
    create constraint trigger settle after insert on kin.pending initially deferred
      for each row when (new.stage > 'mend') execute function kin.run_pending();
  end if;
end
$kin$;
--> statement-breakpoint
create unlogged table if not exists kin.turns (
  hash bigint primary key,
  transaction xid8 not null default pg_current_xact_id(),
  taken_at timestamptz not null default now()
);
--> statement-breakpoint
create or replace function kin.take_turns(hashes bigint[]) returns void
language plpgsql as $kin$
begin
  -- A lock that leaves a mark. Under READ COMMITTED the next statement sees what the last holder
  -- did. Under the higher levels it would not, and there this raises a serialization failure.
  insert into kin.turns as turn (hash)
  select distinct hash from unnest(hashes) hash order by 1
  on conflict (hash) do update set transaction = excluded.transaction, taken_at = excluded.taken_at
  where turn.transaction <> excluded.transaction;

  -- Now and then, clear away some marks that are older than any transaction is likely to be.
  if random() * 100 < cardinality(hashes) and current_setting('transaction_isolation') = 'read committed' then
    delete from kin.turns where hash = any(array(
      select hash from kin.turns
      where hash = any(array(
        select hash from kin.turns where hash > hashes[1] order by hash limit 200 + 2 * cardinality(hashes)))
        and taken_at < now() - interval '7 days'
      for update skip locked));
  end if;
end
$kin$;
--> statement-breakpoint
create or replace function kin.require_read_committed() returns void
language plpgsql as $kin$
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    raise feature_not_supported using
      message = 'TRUNCATE would remove rows that this transaction cannot see, and so break a rule.',
      hint = 'Use DELETE, or truncate under READ COMMITTED.';
  end if;
end
$kin$;
--> statement-breakpoint
create or replace function kin.sees_all_rows(variadic tables regclass[]) returns boolean
language plpgsql as $kin$
begin
  if exists (select from unnest(tables) one where row_security_active(one)) then
    raise insufficient_privilege using
      message = format('Row security may hide rows of %s, so a rule would be filled in wrongly.', tables),
      hint = 'Migrate as a role with BYPASSRLS, or delete this statement and repair as such a role.';
  end if;
  return true;
end
$kin$;
--> statement-breakpoint
create or replace function kin.secure(rule text) returns void
language plpgsql as $kin$
declare
  -- A rule finds types and operators where the migration does, and no writer can change that.
  path text := array_to_string(array(
    select quote_ident(name) from unnest(current_schemas(false)) name where name !~ '^pg_temp'
  ) || 'pg_temp'::text, ', ');
  one regprocedure;
begin
  for one in select oid from pg_proc where pronamespace = 'kin'::regnamespace and proname = rule loop
    execute format('alter function %s set search_path = %s', one, path);
    execute format('revoke all on function %s from public', one);
  end loop;
end
$kin$;
--> statement-breakpoint
revoke all on function kin.defer, kin.run_pending, kin.take_turns, kin.require_read_committed,
  kin.sees_all_rows, kin.secure from public;
--> statement-breakpoint

-- Each row of organizations has at least one row in members that meets a condition.
-- drizzle-kin: organizations.members.atLeastOne 91e4404486ca1dd5
create or replace function kin."organizations.members.atLeastOne"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 uuid[] := array(select * from jsonb_to_recordset(_keys) as keys("id" uuid));
begin
  perform kin.take_turns(array(
    select hash_record_extended(('organizations.members.atLeastOne'::text, parent."id"), 0)
    from "organizations" parent where parent."id" = any(_key1)
    order by parent."id" for no key update
  ));
  declare
    _culprit jsonb := (
      select jsonb_build_object('id', parent."id"::text)
      from "organizations" parent
      where parent."id" = any(_key1)
        and not exists (
          select from "members" child
          where child."organization_id" = parent."id"
            and child."role"::text = 'owner'::text
        )
      limit 1
    );
  begin
    if _culprit is not null then
      raise check_violation using message = 'organizations.members: Needs at least one owner.',
        detail = _culprit, constraint = 'Kin organizations.members.atLeastOne',
        schema = 'public', table = 'organizations';
    end if;
  end;
end;
$kin$;
--> statement-breakpoint
create or replace function kin."organizations.members.atLeastOne"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'child update' then
    perform kin.defer('verify', 'organizations.members.atLeastOne', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, child."organization_id" as "id"
        from new_rows child where child."role"::text = 'owner'::text
        union all
        select -1 as _sign, child."organization_id" as "id"
        from old_rows child where child."role"::text = 'owner'::text
      ) change
      group by "id" having sum(_sign) < 0
    ) keys;
  when 'child delete' then
    perform kin.defer('verify', 'organizations.members.atLeastOne', jsonb_agg(keys.*)) from (
      select distinct child."organization_id" as "id"
      from old_rows child where child."role"::text = 'owner'::text
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin.defer('verify', 'organizations.members.atLeastOne', jsonb_agg(keys.*)) from (
      select parent."id" from "organizations" parent
      where not exists (
        select from "members" child
        where child."organization_id" = parent."id"
          and child."role"::text = 'owner'::text
      )
    ) keys;
  when 'parent insert' then
    perform kin.defer('verify', 'organizations.members.atLeastOne', jsonb_agg(keys.*)) from (
      select distinct parent."id"
      from new_rows parent
    ) keys;
  when 'parent update' then
    perform kin.defer('verify', 'organizations.members.atLeastOne', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, parent."id"
        from new_rows parent
        union all
        select -1 as _sign, parent."id"
        from old_rows parent
      ) change
      group by "id" having sum(_sign) > 0
    ) keys;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('organizations.members.atLeastOne');
--> statement-breakpoint
create or replace trigger "Kin organizations.members.atLeastOne child update"
after update on "members" referencing old table as old_rows new table as new_rows
for each statement execute function kin."organizations.members.atLeastOne"('child update');
--> statement-breakpoint
create or replace trigger "Kin organizations.members.atLeastOne child delete"
after delete on "members" referencing old table as old_rows
for each statement execute function kin."organizations.members.atLeastOne"('child delete');
--> statement-breakpoint
create or replace trigger "Kin organizations.members.atLeastOne child truncate"
after truncate on "members"
for each statement execute function kin."organizations.members.atLeastOne"('child truncate');
--> statement-breakpoint
create or replace trigger "Kin organizations.members.atLeastOne parent insert"
after insert on "organizations" referencing new table as new_rows
for each statement execute function kin."organizations.members.atLeastOne"('parent insert');
--> statement-breakpoint
create or replace trigger "Kin organizations.members.atLeastOne parent update"
after update on "organizations" referencing old table as old_rows new table as new_rows
for each statement execute function kin."organizations.members.atLeastOne"('parent update');
--> statement-breakpoint

-- Each row of organizations numbers its invoices in sequence.
-- drizzle-kin: organizations.invoices.numbered a956bbec49f7dec1
create or replace function kin."organizations.invoices.numbered"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 uuid[] := array(select * from jsonb_to_recordset(_keys) as keys("id" uuid));
begin
  perform from "organizations" parent where parent."id" = any(_key1)
  order by parent."id" for no key update;
  update "organizations" parent
  set "last_invoice_number" = (
    select max(child."number") from "invoices" child
    where child."organization_id" = parent."id"
  )
  where parent."id" = any(_key1)
    and exists (
      select from "invoices" child
      where child."organization_id" = parent."id"
        and child."number" > parent."last_invoice_number"
    );
  update "invoices" child set "number" = ranked._number
  from (
    select child."id", parent."last_invoice_number" + row_number() over (
      partition by parent."id" order by child."id"
    ) as _number
    from "organizations" parent join "invoices" child on child."organization_id" = parent."id"
    where parent."id" = any(_key1)
      and coalesce(child."number", 0) < 1
  ) ranked
  where (child."id") = (ranked."id");
end;
$kin$;
--> statement-breakpoint
create or replace function kin."organizations.invoices.numbered"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
begin
  case tg_argv[0]
  when 'row insert' then
    if exists (select from (select new.*) child where coalesce(child."number", 0) < 1) then
      perform from "organizations" parent where new."organization_id" = parent."id" for no key update;
      if found then
        new."number" := (
          select greatest(parent."last_invoice_number", (
            select max(child."number") from "invoices" child
            where child."organization_id" = parent."id"
          )) + 1
          from "organizations" parent where new."organization_id" = parent."id"
        );
      else
        -- The parent may be inserted later in this statement or transaction.
        perform kin.defer('mend', 'organizations.invoices.numbered', jsonb_agg(keys.*)) from (
          select new."organization_id" as "id"
        ) keys;
      end if;
    elsif new."number" > 0 then
      perform from "organizations" parent where new."organization_id" = parent."id" for no key update;
    end if;
  when 'row update' then
    if old."number" > 0 then
      if (new."organization_id") <> (old."organization_id")
        and exists (select from "organizations" parent where old."organization_id" = parent."id")
      then
        new."number" := 0;
      elsif new."number" is distinct from old."number" then
        raise check_violation using message = 'invoices.number is given in sequence, and cannot be changed. To import numbers, insert them in order under a counter that is still behind them.',
          constraint = 'Kin organizations.invoices.numbered',
          schema = 'public', table = 'organizations';
      else
        return new;
      end if;
    end if;
    if exists (select from (select new.*) child where coalesce(child."number", 0) < 1) then
      perform from "organizations" parent where new."organization_id" = parent."id" for no key update;
      if found then
        new."number" := (
          select greatest(parent."last_invoice_number", (
            select max(child."number") from "invoices" child
            where child."organization_id" = parent."id"
          )) + 1
          from "organizations" parent where new."organization_id" = parent."id"
        );
      else
        -- The parent may be inserted later in this statement or transaction.
        perform kin.defer('mend', 'organizations.invoices.numbered', jsonb_agg(keys.*)) from (
          select new."organization_id" as "id"
        ) keys;
      end if;
    elsif new."number" > 0 then
      perform from "organizations" parent where new."organization_id" = parent."id" for no key update;
      if exists (select from "organizations" parent where new."organization_id" = parent."id" and new."number" <= parent."last_invoice_number") then
        raise check_violation using message = 'invoices.number is given in sequence, and cannot be changed. To import numbers, insert them in order under a counter that is still behind them.',
          constraint = 'Kin organizations.invoices.numbered',
          schema = 'public', table = 'organizations';
      end if;
    end if;
  when 'child insert' then
    declare
      _culprit jsonb := (
        select jsonb_build_object('id', parent."id"::text)
        from new_rows child join "organizations" parent on child."organization_id" = parent."id"
        where child."number" between 1 and parent."last_invoice_number"
        limit 1
      );
    begin
      if _culprit is not null then
        raise check_violation using message = 'invoices.number is given in sequence, and cannot be changed. To import numbers, insert them in order under a counter that is still behind them.',
          detail = _culprit, constraint = 'Kin organizations.invoices.numbered',
          schema = 'public', table = 'organizations';
      end if;
    end;
    select jsonb_agg(keys.*) into _keys from (
      select distinct child."organization_id" as "id"
      from new_rows child where child."number" > 0
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id" from (
        select 1 as _sign, child."organization_id" as "id", child."number" as "_number"
        from new_rows child where child."number" > 0
        union all
        select -1 as _sign, child."organization_id" as "id", child."number" as "_number"
        from old_rows child where child."number" > 0
      ) change
      group by "id", "_number" having sum(_sign) > 0
    ) keys;
  when 'parent update' then
    new."last_invoice_number" := greatest(new."last_invoice_number", old."last_invoice_number");
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 uuid[] := array(select * from jsonb_to_recordset(_keys) as keys("id" uuid));
  begin
    declare
      _culprit jsonb := (
        select jsonb_build_object('id', parent."id"::text)
        from "organizations" parent
        where parent."id" = any(_key1)
          and exists (
            select from "invoices" child
            where child."organization_id" = parent."id"
              and child."number" > parent."last_invoice_number"
            having count(*) <> max(child."number") - parent."last_invoice_number" or count(*) <> count(distinct child."number")
          )
        limit 1
      );
    begin
      if _culprit is not null then
        raise check_violation using message = 'invoices.number is given in sequence, and cannot be changed. To import numbers, insert them in order under a counter that is still behind them.',
          detail = _culprit, constraint = 'Kin organizations.invoices.numbered',
          schema = 'public', table = 'organizations';
      end if;
    end;
    update "organizations" parent
    set "last_invoice_number" = (
      select max(child."number") from "invoices" child
      where child."organization_id" = parent."id"
    )
    where parent."id" = any(_key1)
      and exists (
        select from "invoices" child
        where child."organization_id" = parent."id"
          and child."number" > parent."last_invoice_number"
      );
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('organizations.invoices.numbered');
--> statement-breakpoint
create or replace trigger "Kin organizations.invoices.numbered row insert"
before insert on "invoices"
for each row execute function kin."organizations.invoices.numbered"('row insert');
--> statement-breakpoint
create or replace trigger "Kin organizations.invoices.numbered row update"
before update on "invoices"
for each row execute function kin."organizations.invoices.numbered"('row update');
--> statement-breakpoint
create or replace trigger "Kin organizations.invoices.numbered child insert"
after insert on "invoices" referencing new table as new_rows
for each statement execute function kin."organizations.invoices.numbered"('child insert');
--> statement-breakpoint
create or replace trigger "Kin organizations.invoices.numbered child update"
after update on "invoices" referencing old table as old_rows new table as new_rows
for each statement execute function kin."organizations.invoices.numbered"('child update');
--> statement-breakpoint
create or replace trigger "Kin organizations.invoices.numbered parent update"
before update on "organizations"
for each row execute function kin."organizations.invoices.numbered"('parent update');
--> statement-breakpoint

-- A row of regions goes with the last of its cities.
-- drizzle-kin: regions.cities.prune ee7de33b1694fa5a
create or replace function kin."regions.cities.prune"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform kin.take_turns(array(
    select hash_record_extended(('regions.cities.prune'::text, parent."id"), 0)
    from "regions" parent where parent."id" = any(_key1)
    order by parent."id" for no key update
  ));
  -- Only this lock waits for whoever is adding a row, and only a new statement sees that row.
  perform from "regions" parent
  where parent."id" = any(_key1)
    and not exists (
      select from "cities" child
      where child."region_id" = parent."id"
    )
  for update;
  if not found then return; end if;
  begin
    delete from "regions" parent
    where parent."id" = any(_key1)
      and not exists (
        select from "cities" child
        where child."region_id" = parent."id"
      );
  exception when foreign_key_violation or restrict_violation then
    -- A row that something else refers to stays. The others still go.
    perform kin."regions.cities.prune"(jsonb_build_array(one))
    from jsonb_array_elements(_keys) one where jsonb_array_length(_keys) > 1;
  end;
end;
$kin$;
--> statement-breakpoint
create or replace function kin."regions.cities.prune"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'child update' then
    perform kin.defer('prune', 'regions.cities.prune', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, child."region_id" as "id"
        from new_rows child
        union all
        select -1 as _sign, child."region_id" as "id"
        from old_rows child
      ) change
      group by "id" having sum(_sign) < 0
    ) keys;
  when 'child delete' then
    perform kin.defer('prune', 'regions.cities.prune', jsonb_agg(keys.*)) from (
      select distinct child."region_id" as "id"
      from old_rows child
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin.defer('prune', 'regions.cities.prune', jsonb_agg(keys.*)) from (
      select distinct child."region_id" as "id"
      from "cities" child
    ) keys;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('regions.cities.prune');
--> statement-breakpoint
create or replace trigger "Kin regions.cities.prune child update"
after update on "cities" referencing old table as old_rows new table as new_rows
for each statement execute function kin."regions.cities.prune"('child update');
--> statement-breakpoint
create or replace trigger "Kin regions.cities.prune child delete"
after delete on "cities" referencing old table as old_rows
for each statement execute function kin."regions.cities.prune"('child delete');
--> statement-breakpoint
create or replace trigger "Kin regions.cities.prune child truncate"
before truncate on "cities"
for each statement execute function kin."regions.cities.prune"('child truncate');
--> statement-breakpoint

-- A row of cities goes with the last of its buildings.
-- drizzle-kin: cities.buildings.prune a44cfb9748c0864c
create or replace function kin."cities.buildings.prune"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform kin.take_turns(array(
    select hash_record_extended(('cities.buildings.prune'::text, parent."id"), 0)
    from "cities" parent where parent."id" = any(_key1)
    order by parent."id" for no key update
  ));
  -- Only this lock waits for whoever is adding a row, and only a new statement sees that row.
  perform from "cities" parent
  where parent."id" = any(_key1)
    and not exists (
      select from "buildings" child
      where child."city_id" = parent."id"
    )
  for update;
  if not found then return; end if;
  begin
    delete from "cities" parent
    where parent."id" = any(_key1)
      and not exists (
        select from "buildings" child
        where child."city_id" = parent."id"
      );
  exception when foreign_key_violation or restrict_violation then
    -- A row that something else refers to stays. The others still go.
    perform kin."cities.buildings.prune"(jsonb_build_array(one))
    from jsonb_array_elements(_keys) one where jsonb_array_length(_keys) > 1;
  end;
end;
$kin$;
--> statement-breakpoint
create or replace function kin."cities.buildings.prune"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'child update' then
    perform kin.defer('prune', 'cities.buildings.prune', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, child."city_id" as "id"
        from new_rows child
        union all
        select -1 as _sign, child."city_id" as "id"
        from old_rows child
      ) change
      group by "id" having sum(_sign) < 0
    ) keys;
  when 'child delete' then
    perform kin.defer('prune', 'cities.buildings.prune', jsonb_agg(keys.*)) from (
      select distinct child."city_id" as "id"
      from old_rows child
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin.defer('prune', 'cities.buildings.prune', jsonb_agg(keys.*)) from (
      select distinct child."city_id" as "id"
      from "buildings" child
    ) keys;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('cities.buildings.prune');
--> statement-breakpoint
create or replace trigger "Kin cities.buildings.prune child update"
after update on "buildings" referencing old table as old_rows new table as new_rows
for each statement execute function kin."cities.buildings.prune"('child update');
--> statement-breakpoint
create or replace trigger "Kin cities.buildings.prune child delete"
after delete on "buildings" referencing old table as old_rows
for each statement execute function kin."cities.buildings.prune"('child delete');
--> statement-breakpoint
create or replace trigger "Kin cities.buildings.prune child truncate"
before truncate on "buildings"
for each statement execute function kin."cities.buildings.prune"('child truncate');
--> statement-breakpoint

-- Each row of buildings totals its units in unitCount.
-- drizzle-kin: buildings.units.rollup 2c39d667a8c2aef9
create or replace function kin."buildings.units.rollup"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform from "buildings" parent where parent."id" = any(_key1)
  order by parent."id" for no key update;
  update "buildings" parent
  set ("unit_count") = (
    select count(*)
    from "units" child
    where child."building_id" = parent."id"
  )
  where parent."id" = any(_key1)
    and exists (
      select from "units" child
      where child."building_id" = parent."id"
      having (count(*)) is distinct from (parent."unit_count")
    );
end;
$kin$;
--> statement-breakpoint
create or replace function kin."buildings.units.rollup"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
begin
  case tg_argv[0]
  when 'child insert' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "unit_count"), '0') as "unit_count"
      from (
        select 1 as _sign, child."building_id" as "id", 1 as "unit_count"
        from new_rows child
      ) change
      group by "id"
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "unit_count"), '0') as "unit_count"
      from (
        select sum(_sign) as _sign, "id", "unit_count" from (
          select 1 as _sign, child."building_id" as "id", 1 as "unit_count"
          from new_rows child
          union all
          select -1 as _sign, child."building_id" as "id", 1 as "unit_count"
          from old_rows child
        ) change
        group by "id", "unit_count" having sum(_sign) <> 0
      ) change
      group by "id"
    ) keys;
  when 'child delete' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "unit_count"), '0') as "unit_count"
      from (
        select -1 as _sign, child."building_id" as "id", 1 as "unit_count"
        from old_rows child
      ) change
      group by "id"
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin."buildings.units.rollup"(jsonb_agg(keys.*)) from (
      select parent."id" from "buildings" parent
      where exists (
        select from "units" child
        where child."building_id" = parent."id"
        having (count(*)) is distinct from (parent."unit_count")
      )
    ) keys;
  when 'parent insert' then
    perform kin.defer('mend', 'buildings.units.rollup', jsonb_agg(keys.*)) from (
      select parent."id" from new_rows parent
      where exists (
        select from "units" child
        where child."building_id" = parent."id"
        having (count(*)) is distinct from (parent."unit_count")
      )
    ) keys;
  when 'parent update' then
    perform kin.defer('mend', 'buildings.units.rollup', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."unit_count")::text end as "_by_hand"
        from new_rows parent
        union all
        select -1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."unit_count")::text end as "_by_hand"
        from old_rows parent
      ) change
      group by "id", "_by_hand" having sum(_sign) > 0
    ) keys;
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
  begin
    perform from "buildings" parent where parent."id" = any(_key1)
    order by parent."id" for no key update;
    update "buildings" parent set
      "unit_count" = parent."unit_count" + change."unit_count"
    from jsonb_to_recordset(_keys) as change("id" bigint, "unit_count" numeric)
    where parent."id" = any(_key1)
      and parent."id" = change."id"
      and change."unit_count" <> '0';
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('buildings.units.rollup');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup child insert"
after insert on "units" referencing new table as new_rows
for each statement execute function kin."buildings.units.rollup"('child insert');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup child update"
after update on "units" referencing old table as old_rows new table as new_rows
for each statement execute function kin."buildings.units.rollup"('child update');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup child delete"
after delete on "units" referencing old table as old_rows
for each statement execute function kin."buildings.units.rollup"('child delete');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup child truncate"
after truncate on "units"
for each statement execute function kin."buildings.units.rollup"('child truncate');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup parent insert"
after insert on "buildings" referencing new table as new_rows
for each statement execute function kin."buildings.units.rollup"('parent insert');
--> statement-breakpoint
create or replace trigger "Kin buildings.units.rollup parent update"
after update on "buildings" referencing old table as old_rows new table as new_rows
for each statement execute function kin."buildings.units.rollup"('parent update');
--> statement-breakpoint

-- Each row of units has isPrimary set on one of its tenancies.
-- drizzle-kin: units.tenancies.primary 0de25ee509bd4751
create or replace function kin."units.tenancies.primary"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform kin.take_turns(array(
    select hash_record_extended(('units.tenancies.primary'::text, parent."id"), 0)
    from "units" parent where parent."id" = any(_key1)
    order by parent."id" for no key update
  ));
  update "tenancies" child set "is_primary" = ranked._wins
  from (
    select child."id", (child."ended_on" is null) is true and row_number() over (
      partition by parent."id"
      order by (child."ended_on" is null) is true desc,
        child."is_primary" desc,
        child."started_on" asc, child."id" asc
    ) = 1 as _wins
    from "units" parent
    join "tenancies" child on child."unit_id" = parent."id"
    where parent."id" = any(_key1)
  ) ranked
  where (child."id") = (ranked."id")
    and (child."is_primary" is true) <> ranked._wins;
end;
$kin$;
--> statement-breakpoint
create or replace function kin."units.tenancies.primary"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
  _chosen jsonb;
  _arrived jsonb;
begin
  case tg_argv[0]
  when 'child insert' then
    select jsonb_agg(keys.*) into _keys from (
      select distinct child."unit_id" as "id"
      from new_rows child
    ) keys;
    select jsonb_agg(keys.*) into _chosen from (
      select distinct child."id"
      from new_rows child where child."is_primary"
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id" from (
        select 1 as _sign, child."unit_id" as "id", child."id" as "_value1", child."is_primary" as "_value2", (child."ended_on" is null) is true as "_value3"
        from new_rows child
        union all
        select -1 as _sign, child."unit_id" as "id", child."id" as "_value1", child."is_primary" as "_value2", (child."ended_on" is null) is true as "_value3"
        from old_rows child
      ) change
      group by "id", "_value1", "_value2", "_value3" having sum(_sign) <> 0
    ) keys;
    select jsonb_agg(keys.*) into _chosen from (
      select "id" from (
        select 1 as _sign, child."id"
        from new_rows child where child."is_primary"
        union all
        select -1 as _sign, child."id"
        from old_rows child where child."is_primary"
      ) change
      group by "id" having sum(_sign) > 0
    ) keys;
    select jsonb_agg(keys.*) into _arrived from (
      select "id" from (
        select 1 as _sign, child."id", child."unit_id" as "_parent1"
        from new_rows child where child."is_primary"
        union all
        select -1 as _sign, child."id", child."unit_id" as "_parent1"
        from old_rows child where child."is_primary"
      ) change
      group by "id", "_parent1" having sum(_sign) > 0
    ) keys;
  when 'child delete' then
    select jsonb_agg(keys.*) into _keys from (
      select distinct child."unit_id" as "id"
      from old_rows child
    ) keys;
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
  begin
    perform kin.take_turns(array(
      select hash_record_extended(('units.tenancies.primary'::text, parent."id"), 0)
      from "units" parent where parent."id" = any(_key1)
      order by parent."id" for no key update
    ));
    update "tenancies" child set "is_primary" = ranked._wins
    from (
      select child."id", (child."ended_on" is null) is true and row_number() over (
        partition by parent."id"
        order by (child."ended_on" is null) is true desc,
          (child."id") in (select * from jsonb_to_recordset(_chosen) as listed("id" bigint)) desc,
          child."is_primary" desc,
          (child."id") in (select * from jsonb_to_recordset(_arrived) as listed("id" bigint)),
          child."started_on" asc, child."id" asc
      ) = 1 as _wins
      from "units" parent
      join "tenancies" child on child."unit_id" = parent."id"
      where parent."id" = any(_key1)
    ) ranked
    where (child."id") = (ranked."id")
      and (child."is_primary" is true) <> ranked._wins;
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('units.tenancies.primary');
--> statement-breakpoint
create or replace trigger "Kin units.tenancies.primary child insert"
after insert on "tenancies" referencing new table as new_rows
for each statement execute function kin."units.tenancies.primary"('child insert');
--> statement-breakpoint
create or replace trigger "Kin units.tenancies.primary child update"
after update on "tenancies" referencing old table as old_rows new table as new_rows
for each statement execute function kin."units.tenancies.primary"('child update');
--> statement-breakpoint
create or replace trigger "Kin units.tenancies.primary child delete"
after delete on "tenancies" referencing old table as old_rows
for each statement execute function kin."units.tenancies.primary"('child delete');
--> statement-breakpoint

-- Each change to residents is recorded for subscribers.
-- drizzle-kin: residents.emit 4543cfef1492241c
create or replace function kin."residents.emit"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'row insert' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.residents', * from (
      select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."name" as "name",
          changed."email" as "email",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from new_rows changed
    ) states;
  when 'row update' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.residents', * from (
      select sum(_sign) as _sign, "key", "state" from (
        select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."organization_id" as "organizationId",
            changed."name" as "name",
            changed."email" as "email",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from new_rows changed
        union all
        select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."organization_id" as "organizationId",
            changed."name" as "name",
            changed."email" as "email",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from old_rows changed
      ) change
      group by "key", "state" having sum(_sign) <> 0
    ) states;
  when 'row delete' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.residents', * from (
      select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."name" as "name",
          changed."email" as "email",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from old_rows changed
    ) states;
  when 'row truncate' then
    perform kin.require_read_committed();
    insert into kin.outbox (source, surplus, key, state)
    select 'public.residents', * from (
      select -1, row(changed."id")::text, (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."name" as "name",
          changed."email" as "email",
          changed."created_at"::text as "createdAt"
      ) shown)
      from "residents" changed
    ) states;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('residents.emit');
--> statement-breakpoint
create or replace trigger "Kin residents.emit row insert"
after insert on "residents" referencing new table as new_rows
for each statement execute function kin."residents.emit"('row insert');
--> statement-breakpoint
create or replace trigger "Kin residents.emit row update"
after update on "residents" referencing old table as old_rows new table as new_rows
for each statement execute function kin."residents.emit"('row update');
--> statement-breakpoint
create or replace trigger "Kin residents.emit row delete"
after delete on "residents" referencing old table as old_rows
for each statement execute function kin."residents.emit"('row delete');
--> statement-breakpoint
create or replace trigger "Kin residents.emit row truncate"
before truncate on "residents"
for each statement execute function kin."residents.emit"('row truncate');
--> statement-breakpoint

-- Each row of invoices totals its lines in total.
-- drizzle-kin: invoices.lines.rollup 00d07b969d8c4b09
create or replace function kin."invoices.lines.rollup"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform from "invoices" parent where parent."id" = any(_key1)
  order by parent."id" for no key update;
  update "invoices" parent
  set ("total") = (
    select coalesce(sum((child."quantity" * child."price")::bigint), '0')
    from "invoice_lines" child
    where child."invoice_id" = parent."id"
  )
  where parent."id" = any(_key1)
    and exists (
      select from "invoice_lines" child
      where child."invoice_id" = parent."id"
      having (coalesce(sum((child."quantity" * child."price")::bigint), '0')) is distinct from (parent."total")
    );
end;
$kin$;
--> statement-breakpoint
create or replace function kin."invoices.lines.rollup"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
begin
  case tg_argv[0]
  when 'child insert' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "total"), '0') as "total"
      from (
        select 1 as _sign, child."invoice_id" as "id", (child."quantity" * child."price")::bigint as "total"
        from new_rows child
      ) change
      group by "id"
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "total"), '0') as "total"
      from (
        select sum(_sign) as _sign, "id", "total" from (
          select 1 as _sign, child."invoice_id" as "id", (child."quantity" * child."price")::bigint as "total"
          from new_rows child
          union all
          select -1 as _sign, child."invoice_id" as "id", (child."quantity" * child."price")::bigint as "total"
          from old_rows child
        ) change
        group by "id", "total" having sum(_sign) <> 0
      ) change
      group by "id"
    ) keys;
  when 'child delete' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "total"), '0') as "total"
      from (
        select -1 as _sign, child."invoice_id" as "id", (child."quantity" * child."price")::bigint as "total"
        from old_rows child
      ) change
      group by "id"
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin."invoices.lines.rollup"(jsonb_agg(keys.*)) from (
      select parent."id" from "invoices" parent
      where exists (
        select from "invoice_lines" child
        where child."invoice_id" = parent."id"
        having (coalesce(sum((child."quantity" * child."price")::bigint), '0')) is distinct from (parent."total")
      )
    ) keys;
  when 'parent insert' then
    perform kin.defer('mend', 'invoices.lines.rollup', jsonb_agg(keys.*)) from (
      select parent."id" from new_rows parent
      where exists (
        select from "invoice_lines" child
        where child."invoice_id" = parent."id"
        having (coalesce(sum((child."quantity" * child."price")::bigint), '0')) is distinct from (parent."total")
      )
    ) keys;
  when 'parent update' then
    perform kin.defer('mend', 'invoices.lines.rollup', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."total")::text end as "_by_hand"
        from new_rows parent
        union all
        select -1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."total")::text end as "_by_hand"
        from old_rows parent
      ) change
      group by "id", "_by_hand" having sum(_sign) > 0
    ) keys;
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
  begin
    perform from "invoices" parent where parent."id" = any(_key1)
    order by parent."id" for no key update;
    update "invoices" parent set
      "total" = parent."total" + change."total"
    from jsonb_to_recordset(_keys) as change("id" bigint, "total" numeric)
    where parent."id" = any(_key1)
      and parent."id" = change."id"
      and change."total" <> '0';
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('invoices.lines.rollup');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup child insert"
after insert on "invoice_lines" referencing new table as new_rows
for each statement execute function kin."invoices.lines.rollup"('child insert');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup child update"
after update on "invoice_lines" referencing old table as old_rows new table as new_rows
for each statement execute function kin."invoices.lines.rollup"('child update');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup child delete"
after delete on "invoice_lines" referencing old table as old_rows
for each statement execute function kin."invoices.lines.rollup"('child delete');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup child truncate"
after truncate on "invoice_lines"
for each statement execute function kin."invoices.lines.rollup"('child truncate');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup parent insert"
after insert on "invoices" referencing new table as new_rows
for each statement execute function kin."invoices.lines.rollup"('parent insert');
--> statement-breakpoint
create or replace trigger "Kin invoices.lines.rollup parent update"
after update on "invoices" referencing old table as old_rows new table as new_rows
for each statement execute function kin."invoices.lines.rollup"('parent update');
--> statement-breakpoint

-- Each row of invoices totals its payments in paid.
-- drizzle-kin: invoices.payments.rollup 82b1d1bee7ec40ad
create or replace function kin."invoices.payments.rollup"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform from "invoices" parent where parent."id" = any(_key1)
  order by parent."id" for no key update;
  update "invoices" parent
  set ("paid") = (
    select coalesce(sum(child."amount"), '0')
    from "payments" child
    where child."invoice_id" = parent."id"
  )
  where parent."id" = any(_key1)
    and exists (
      select from "payments" child
      where child."invoice_id" = parent."id"
      having (coalesce(sum(child."amount"), '0')) is distinct from (parent."paid")
    );
end;
$kin$;
--> statement-breakpoint
create or replace function kin."invoices.payments.rollup"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
begin
  case tg_argv[0]
  when 'child insert' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "paid"), '0') as "paid"
      from (
        select 1 as _sign, child."invoice_id" as "id", child."amount" as "paid"
        from new_rows child
      ) change
      group by "id"
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "paid"), '0') as "paid"
      from (
        select sum(_sign) as _sign, "id", "paid" from (
          select 1 as _sign, child."invoice_id" as "id", child."amount" as "paid"
          from new_rows child
          union all
          select -1 as _sign, child."invoice_id" as "id", child."amount" as "paid"
          from old_rows child
        ) change
        group by "id", "paid" having sum(_sign) <> 0
      ) change
      group by "id"
    ) keys;
  when 'child delete' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        coalesce(sum(_sign * "paid"), '0') as "paid"
      from (
        select -1 as _sign, child."invoice_id" as "id", child."amount" as "paid"
        from old_rows child
      ) change
      group by "id"
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin."invoices.payments.rollup"(jsonb_agg(keys.*)) from (
      select parent."id" from "invoices" parent
      where exists (
        select from "payments" child
        where child."invoice_id" = parent."id"
        having (coalesce(sum(child."amount"), '0')) is distinct from (parent."paid")
      )
    ) keys;
  when 'parent insert' then
    perform kin.defer('mend', 'invoices.payments.rollup', jsonb_agg(keys.*)) from (
      select parent."id" from new_rows parent
      where exists (
        select from "payments" child
        where child."invoice_id" = parent."id"
        having (coalesce(sum(child."amount"), '0')) is distinct from (parent."paid")
      )
    ) keys;
  when 'parent update' then
    perform kin.defer('mend', 'invoices.payments.rollup', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."paid")::text end as "_by_hand"
        from new_rows parent
        union all
        select -1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."paid")::text end as "_by_hand"
        from old_rows parent
      ) change
      group by "id", "_by_hand" having sum(_sign) > 0
    ) keys;
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
  begin
    perform from "invoices" parent where parent."id" = any(_key1)
    order by parent."id" for no key update;
    update "invoices" parent set
      "paid" = parent."paid" + change."paid"
    from jsonb_to_recordset(_keys) as change("id" bigint, "paid" numeric)
    where parent."id" = any(_key1)
      and parent."id" = change."id"
      and change."paid" <> '0';
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('invoices.payments.rollup');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup child insert"
after insert on "payments" referencing new table as new_rows
for each statement execute function kin."invoices.payments.rollup"('child insert');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup child update"
after update on "payments" referencing old table as old_rows new table as new_rows
for each statement execute function kin."invoices.payments.rollup"('child update');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup child delete"
after delete on "payments" referencing old table as old_rows
for each statement execute function kin."invoices.payments.rollup"('child delete');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup child truncate"
after truncate on "payments"
for each statement execute function kin."invoices.payments.rollup"('child truncate');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup parent insert"
after insert on "invoices" referencing new table as new_rows
for each statement execute function kin."invoices.payments.rollup"('parent insert');
--> statement-breakpoint
create or replace trigger "Kin invoices.payments.rollup parent update"
after update on "invoices" referencing old table as old_rows new table as new_rows
for each statement execute function kin."invoices.payments.rollup"('parent update');
--> statement-breakpoint

-- Each change to invoices is recorded for subscribers.
-- drizzle-kin: invoices.emit 99c39ad456f74170
create or replace function kin."invoices.emit"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'row insert' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.invoices', * from (
      select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."resident_id"::text as "residentId",
          changed."tenancy_id"::text as "tenancyId",
          changed."month"::text as "month",
          changed."number" as "number",
          changed."currency" as "currency",
          changed."total"::text as "total",
          changed."paid"::text as "paid",
          changed."is_paid" as "isPaid",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from new_rows changed
    ) states;
  when 'row update' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.invoices', * from (
      select sum(_sign) as _sign, "key", "state" from (
        select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."organization_id" as "organizationId",
            changed."resident_id"::text as "residentId",
            changed."tenancy_id"::text as "tenancyId",
            changed."month"::text as "month",
            changed."number" as "number",
            changed."currency" as "currency",
            changed."total"::text as "total",
            changed."paid"::text as "paid",
            changed."is_paid" as "isPaid",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from new_rows changed
        union all
        select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."organization_id" as "organizationId",
            changed."resident_id"::text as "residentId",
            changed."tenancy_id"::text as "tenancyId",
            changed."month"::text as "month",
            changed."number" as "number",
            changed."currency" as "currency",
            changed."total"::text as "total",
            changed."paid"::text as "paid",
            changed."is_paid" as "isPaid",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from old_rows changed
      ) change
      group by "key", "state" having sum(_sign) <> 0
    ) states;
  when 'row delete' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.invoices', * from (
      select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."resident_id"::text as "residentId",
          changed."tenancy_id"::text as "tenancyId",
          changed."month"::text as "month",
          changed."number" as "number",
          changed."currency" as "currency",
          changed."total"::text as "total",
          changed."paid"::text as "paid",
          changed."is_paid" as "isPaid",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from old_rows changed
    ) states;
  when 'row truncate' then
    perform kin.require_read_committed();
    insert into kin.outbox (source, surplus, key, state)
    select 'public.invoices', * from (
      select -1, row(changed."id")::text, (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."organization_id" as "organizationId",
          changed."resident_id"::text as "residentId",
          changed."tenancy_id"::text as "tenancyId",
          changed."month"::text as "month",
          changed."number" as "number",
          changed."currency" as "currency",
          changed."total"::text as "total",
          changed."paid"::text as "paid",
          changed."is_paid" as "isPaid",
          changed."created_at"::text as "createdAt"
      ) shown)
      from "invoices" changed
    ) states;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('invoices.emit');
--> statement-breakpoint
create or replace trigger "Kin invoices.emit row insert"
after insert on "invoices" referencing new table as new_rows
for each statement execute function kin."invoices.emit"('row insert');
--> statement-breakpoint
create or replace trigger "Kin invoices.emit row update"
after update on "invoices" referencing old table as old_rows new table as new_rows
for each statement execute function kin."invoices.emit"('row update');
--> statement-breakpoint
create or replace trigger "Kin invoices.emit row delete"
after delete on "invoices" referencing old table as old_rows
for each statement execute function kin."invoices.emit"('row delete');
--> statement-breakpoint
create or replace trigger "Kin invoices.emit row truncate"
before truncate on "invoices"
for each statement execute function kin."invoices.emit"('row truncate');
--> statement-breakpoint

-- Each change to payments is recorded for subscribers.
-- drizzle-kin: payments.emit 766b4cb93a849394
create or replace function kin."payments.emit"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'row insert' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.payments', * from (
      select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."invoice_id"::text as "invoiceId",
          changed."amount"::text as "amount",
          changed."reference" as "reference",
          changed."currency" as "currency",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from new_rows changed
    ) states;
  when 'row update' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.payments', * from (
      select sum(_sign) as _sign, "key", "state" from (
        select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."invoice_id"::text as "invoiceId",
            changed."amount"::text as "amount",
            changed."reference" as "reference",
            changed."currency" as "currency",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from new_rows changed
        union all
        select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."invoice_id"::text as "invoiceId",
            changed."amount"::text as "amount",
            changed."reference" as "reference",
            changed."currency" as "currency",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from old_rows changed
      ) change
      group by "key", "state" having sum(_sign) <> 0
    ) states;
  when 'row delete' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.payments', * from (
      select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."invoice_id"::text as "invoiceId",
          changed."amount"::text as "amount",
          changed."reference" as "reference",
          changed."currency" as "currency",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from old_rows changed
    ) states;
  when 'row truncate' then
    perform kin.require_read_committed();
    insert into kin.outbox (source, surplus, key, state)
    select 'public.payments', * from (
      select -1, row(changed."id")::text, (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."invoice_id"::text as "invoiceId",
          changed."amount"::text as "amount",
          changed."reference" as "reference",
          changed."currency" as "currency",
          changed."created_at"::text as "createdAt"
      ) shown)
      from "payments" changed
    ) states;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('payments.emit');
--> statement-breakpoint
create or replace trigger "Kin payments.emit row insert"
after insert on "payments" referencing new table as new_rows
for each statement execute function kin."payments.emit"('row insert');
--> statement-breakpoint
create or replace trigger "Kin payments.emit row update"
after update on "payments" referencing old table as old_rows new table as new_rows
for each statement execute function kin."payments.emit"('row update');
--> statement-breakpoint
create or replace trigger "Kin payments.emit row delete"
after delete on "payments" referencing old table as old_rows
for each statement execute function kin."payments.emit"('row delete');
--> statement-breakpoint
create or replace trigger "Kin payments.emit row truncate"
before truncate on "payments"
for each statement execute function kin."payments.emit"('row truncate');
--> statement-breakpoint

-- Each change to notes is recorded for subscribers.
-- drizzle-kin: notes.emit c604565fc698c138
create or replace function kin."notes.emit"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'row insert' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.notes', * from (
      select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."repair_request_id"::text as "repairRequestId",
          changed."author_id"::text as "authorId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from new_rows changed
    ) states;
  when 'row update' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.notes', * from (
      select sum(_sign) as _sign, "key", "state" from (
        select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."repair_request_id"::text as "repairRequestId",
            changed."author_id"::text as "authorId",
            changed."text" as "text",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from new_rows changed
        union all
        select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."repair_request_id"::text as "repairRequestId",
            changed."author_id"::text as "authorId",
            changed."text" as "text",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from old_rows changed
      ) change
      group by "key", "state" having sum(_sign) <> 0
    ) states;
  when 'row delete' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.notes', * from (
      select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."repair_request_id"::text as "repairRequestId",
          changed."author_id"::text as "authorId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from old_rows changed
    ) states;
  when 'row truncate' then
    perform kin.require_read_committed();
    insert into kin.outbox (source, surplus, key, state)
    select 'public.notes', * from (
      select -1, row(changed."id")::text, (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."repair_request_id"::text as "repairRequestId",
          changed."author_id"::text as "authorId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown)
      from "notes" changed
    ) states;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('notes.emit');
--> statement-breakpoint
create or replace trigger "Kin notes.emit row insert"
after insert on "notes" referencing new table as new_rows
for each statement execute function kin."notes.emit"('row insert');
--> statement-breakpoint
create or replace trigger "Kin notes.emit row update"
after update on "notes" referencing old table as old_rows new table as new_rows
for each statement execute function kin."notes.emit"('row update');
--> statement-breakpoint
create or replace trigger "Kin notes.emit row delete"
after delete on "notes" referencing old table as old_rows
for each statement execute function kin."notes.emit"('row delete');
--> statement-breakpoint
create or replace trigger "Kin notes.emit row truncate"
before truncate on "notes"
for each statement execute function kin."notes.emit"('row truncate');
--> statement-breakpoint

-- Each row of meters totals its readings in lastReadAt.
-- drizzle-kin: meters.readings.rollup da5e0122a714fbbd
create or replace function kin."meters.readings.rollup"(_keys jsonb) returns void strict
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
begin
  perform kin.take_turns(array(
    select hash_record_extended(('meters.readings.rollup'::text, parent."id"), 0)
    from "meters" parent where parent."id" = any(_key1)
    order by parent."id" for no key update
  ));
  update "meters" parent
  set ("last_read_at") = (
    select max(child."taken_at")
    from "readings" child
    where child."meter_id" = parent."id"
  )
  where parent."id" = any(_key1)
    and exists (
      select from "readings" child
      where child."meter_id" = parent."id"
      having (max(child."taken_at")) is distinct from (parent."last_read_at")
    );
end;
$kin$;
--> statement-breakpoint
create or replace function kin."meters.readings.rollup"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
declare
  _keys jsonb;
begin
  case tg_argv[0]
  when 'child insert' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        max("last_read_at") filter (where _sign > 0) as "last_read_at",
        max("last_read_at") filter (where _sign < 0) as _lost1
      from (
        select 1 as _sign, child."meter_id" as "id", child."taken_at" as "last_read_at"
        from new_rows child
      ) change
      group by "id"
    ) keys;
  when 'child update' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        max("last_read_at") filter (where _sign > 0) as "last_read_at",
        max("last_read_at") filter (where _sign < 0) as _lost1
      from (
        select sum(_sign) as _sign, "id", "last_read_at" from (
          select 1 as _sign, child."meter_id" as "id", child."taken_at" as "last_read_at"
          from new_rows child
          union all
          select -1 as _sign, child."meter_id" as "id", child."taken_at" as "last_read_at"
          from old_rows child
        ) change
        group by "id", "last_read_at" having sum(_sign) <> 0
      ) change
      group by "id"
    ) keys;
  when 'child delete' then
    select jsonb_agg(keys.*) into _keys from (
      select "id",
        max("last_read_at") filter (where _sign > 0) as "last_read_at",
        max("last_read_at") filter (where _sign < 0) as _lost1
      from (
        select -1 as _sign, child."meter_id" as "id", child."taken_at" as "last_read_at"
        from old_rows child
      ) change
      group by "id"
    ) keys;
  when 'child truncate' then
    perform kin.require_read_committed();
    perform kin."meters.readings.rollup"(jsonb_agg(keys.*)) from (
      select parent."id" from "meters" parent
      where exists (
        select from "readings" child
        where child."meter_id" = parent."id"
        having (max(child."taken_at")) is distinct from (parent."last_read_at")
      )
    ) keys;
  when 'parent insert' then
    perform kin.defer('mend', 'meters.readings.rollup', jsonb_agg(keys.*)) from (
      select parent."id" from new_rows parent
      where exists (
        select from "readings" child
        where child."meter_id" = parent."id"
        having (max(child."taken_at")) is distinct from (parent."last_read_at")
      )
    ) keys;
  when 'parent update' then
    perform kin.defer('mend', 'meters.readings.rollup', jsonb_agg(keys.*)) from (
      select "id" from (
        select 1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."last_read_at")::text end as "_by_hand"
        from new_rows parent
        union all
        select -1 as _sign, parent."id", case when pg_trigger_depth() = 1 then row(parent."last_read_at")::text end as "_by_hand"
        from old_rows parent
      ) change
      group by "id", "_by_hand" having sum(_sign) > 0
    ) keys;
  else null;
  end case;
  if _keys is null then return new; end if;
  declare
    _key1 bigint[] := array(select * from jsonb_to_recordset(_keys) as keys("id" bigint));
  begin
    perform kin.take_turns(array(
      select hash_record_extended(('meters.readings.rollup'::text, parent."id"), 0)
      from "meters" parent where parent."id" = any(_key1)
      order by parent."id" for no key update
    ));
    -- A statement inside a trigger may take a value away before the trigger that brings it has run.
    if pg_trigger_depth() > 1 then
      perform kin.defer('mend', 'meters.readings.rollup', jsonb_agg(keys.*)) from (
        select parent."id" from "meters" parent
        where parent."id" = any(_key1) and exists (
          select from jsonb_to_recordset(_keys) as change("id" bigint, "last_read_at" timestamp with time zone, _lost1 timestamp with time zone)
          where parent."id" = change."id"
            and change._lost1 >= parent."last_read_at"
        )
      ) keys;
    end if;
    update "meters" parent set
      "last_read_at" = case when change._lost1 >= parent."last_read_at" then (
        select max(child."taken_at")
        from "readings" child
        where child."meter_id" = parent."id"
      ) else greatest(parent."last_read_at", change."last_read_at") end
    from jsonb_to_recordset(_keys) as change("id" bigint, "last_read_at" timestamp with time zone, _lost1 timestamp with time zone)
    where parent."id" = any(_key1)
      and parent."id" = change."id"
      and (change._lost1 >= parent."last_read_at" or greatest(parent."last_read_at", change."last_read_at") is distinct from parent."last_read_at");
  end;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('meters.readings.rollup');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup child insert"
after insert on "readings" referencing new table as new_rows
for each statement execute function kin."meters.readings.rollup"('child insert');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup child update"
after update on "readings" referencing old table as old_rows new table as new_rows
for each statement execute function kin."meters.readings.rollup"('child update');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup child delete"
after delete on "readings" referencing old table as old_rows
for each statement execute function kin."meters.readings.rollup"('child delete');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup child truncate"
after truncate on "readings"
for each statement execute function kin."meters.readings.rollup"('child truncate');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup parent insert"
after insert on "meters" referencing new table as new_rows
for each statement execute function kin."meters.readings.rollup"('parent insert');
--> statement-breakpoint
create or replace trigger "Kin meters.readings.rollup parent update"
after update on "meters" referencing old table as old_rows new table as new_rows
for each statement execute function kin."meters.readings.rollup"('parent update');
--> statement-breakpoint

-- Each change to reports is recorded for subscribers.
-- drizzle-kin: reports.emit 260dc256e862ab94
create or replace function kin."reports.emit"() returns trigger
language plpgsql security definer
set search_path = public, pg_temp set jit = off
set enable_seqscan = off set plan_cache_mode = force_custom_plan
as $kin$
begin
  case tg_argv[0]
  when 'row insert' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.reports', * from (
      select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."meeting_id"::text as "meetingId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from new_rows changed
    ) states;
  when 'row update' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.reports', * from (
      select sum(_sign) as _sign, "key", "state" from (
        select 1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."meeting_id"::text as "meetingId",
            changed."text" as "text",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from new_rows changed
        union all
        select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
          select
            changed."id"::text as "id",
            changed."meeting_id"::text as "meetingId",
            changed."text" as "text",
            changed."created_at"::text as "createdAt"
        ) shown) as "state"
        from old_rows changed
      ) change
      group by "key", "state" having sum(_sign) <> 0
    ) states;
  when 'row delete' then
    insert into kin.outbox (source, surplus, key, state)
    select 'public.reports', * from (
      select -1 as _sign, row(changed."id")::text as "key", (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."meeting_id"::text as "meetingId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown) as "state"
      from old_rows changed
    ) states;
  when 'row truncate' then
    perform kin.require_read_committed();
    insert into kin.outbox (source, surplus, key, state)
    select 'public.reports', * from (
      select -1, row(changed."id")::text, (select to_jsonb(shown.*) from (
        select
          changed."id"::text as "id",
          changed."meeting_id"::text as "meetingId",
          changed."text" as "text",
          changed."created_at"::text as "createdAt"
      ) shown)
      from "reports" changed
    ) states;
  else null;
  end case;
  return new;
end;
$kin$;
--> statement-breakpoint
select kin.secure('reports.emit');
--> statement-breakpoint
create or replace trigger "Kin reports.emit row insert"
after insert on "reports" referencing new table as new_rows
for each statement execute function kin."reports.emit"('row insert');
--> statement-breakpoint
create or replace trigger "Kin reports.emit row update"
after update on "reports" referencing old table as old_rows new table as new_rows
for each statement execute function kin."reports.emit"('row update');
--> statement-breakpoint
create or replace trigger "Kin reports.emit row delete"
after delete on "reports" referencing old table as old_rows
for each statement execute function kin."reports.emit"('row delete');
--> statement-breakpoint
create or replace trigger "Kin reports.emit row truncate"
before truncate on "reports"
for each statement execute function kin."reports.emit"('row truncate');
--> statement-breakpoint
-- Apply organizations.members.atLeastOne to the rows that exist.
select kin."organizations.members.atLeastOne"('[]');
--> statement-breakpoint
-- Apply organizations.invoices.numbered to the rows that exist.
select kin."organizations.invoices.numbered"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "organizations" parent
  where (exists (
    select from "invoices" child
    where child."organization_id" = parent."id"
      and child."number" > parent."last_invoice_number"
  ) or exists (
    select from "invoices" child
    where child."organization_id" = parent."id"
      and coalesce(child."number", 0) < 1
  ))
) keys having kin.sees_all_rows('"organizations"', '"invoices"');
--> statement-breakpoint
-- Apply regions.cities.prune to the rows that exist.
select kin."regions.cities.prune"('[]');
--> statement-breakpoint
-- Apply cities.buildings.prune to the rows that exist.
select kin."cities.buildings.prune"('[]');
--> statement-breakpoint
-- Apply buildings.units.rollup to the rows that exist.
select kin."buildings.units.rollup"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "buildings" parent
  where exists (
    select from "units" child
    where child."building_id" = parent."id"
    having (count(*)) is distinct from (parent."unit_count")
  )
) keys having kin.sees_all_rows('"buildings"', '"units"');
--> statement-breakpoint
-- Apply units.tenancies.primary to the rows that exist.
select kin."units.tenancies.primary"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "units" parent
  where exists (
    select from "tenancies" child
    where child."unit_id" = parent."id"
    having count(*) filter (where child."is_primary") <> least(count(*) filter (where (child."ended_on" is null) is true), 1)
      or bool_or(child."is_primary" and not (child."ended_on" is null) is true)
  )
) keys having kin.sees_all_rows('"units"', '"tenancies"');
--> statement-breakpoint
-- Apply invoices.lines.rollup to the rows that exist.
select kin."invoices.lines.rollup"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "invoices" parent
  where exists (
    select from "invoice_lines" child
    where child."invoice_id" = parent."id"
    having (coalesce(sum((child."quantity" * child."price")::bigint), '0')) is distinct from (parent."total")
  )
) keys having kin.sees_all_rows('"invoices"', '"invoice_lines"');
--> statement-breakpoint
-- Apply invoices.payments.rollup to the rows that exist.
select kin."invoices.payments.rollup"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "invoices" parent
  where exists (
    select from "payments" child
    where child."invoice_id" = parent."id"
    having (coalesce(sum(child."amount"), '0')) is distinct from (parent."paid")
  )
) keys having kin.sees_all_rows('"invoices"', '"payments"');
--> statement-breakpoint
-- Apply meters.readings.rollup to the rows that exist.
select kin."meters.readings.rollup"(coalesce(jsonb_agg(keys.*), '[]')) from (
  select parent."id" from "meters" parent
  where exists (
    select from "readings" child
    where child."meter_id" = parent."id"
    having (max(child."taken_at")) is distinct from (parent."last_read_at")
  )
) keys having kin.sees_all_rows('"meters"', '"readings"');
