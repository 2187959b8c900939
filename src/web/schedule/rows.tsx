import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Rights } from '../../control/messages.js';
import type { ScheduleAnswer, WrittenRow } from '../../model/schedule.js';
import { useConnection } from '../bridge/connection.js';
import { Button, TaskButton } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';
import { HowToSave, useNews } from '../parts/saving.js';

const FIELDS = [
  ['from', 'From', '08:00, sunrise'],
  ['to', 'To', 'sunset - 30m'],
  ['days', 'Days', 'mon-fri'],
  ['dates', 'Dates', '12-20..01-06'],
] as const;

/** What is being edited, and the wall that it was begun from. */
interface Draft {
  readonly saved: ScheduleAnswer;
  readonly etag: string | undefined;
  readonly rows: readonly WrittenRow[];
  readonly timezone: string;
  readonly location: string;
}

const textOf = (value: unknown): string => (value === false ? 'off' : [(value ?? []) as string].flat().join(', '));

function rowInWords({ play, from, to, days, dates }: WrittenRow): string {
  const when = [textOf(dates), textOf(days), from && `from ${textOf(from)}`, to && `to ${textOf(to)}`].filter(Boolean);
  return `${textOf(play)}: ${when.join(', ') || 'at any time'}`;
}

/** Only what differs is edited, so that the profile keeps its comments. */
function editsOf({ saved, rows, timezone, location }: Draft): object[] {
  const edits: { path: (string | number)[]; value?: unknown }[] = [];
  const change = (path: (string | number)[], before: unknown, after: unknown): void => {
    if (textOf(before) !== textOf(after)) edits.push({ path, value: textOf(after).trim() || undefined });
  };
  change(['timezone'], saved.timezone, timezone);
  change(['location'], saved.location, location);
  if (rows.length === 0 || saved.rows.length === 0)
    return [...edits, { path: ['schedule'], value: rows.length > 0 ? rows : undefined }];
  for (const [index, row] of rows.entries()) {
    const before = saved.rows[index];
    if (!before) edits.push({ path: ['schedule', index], value: row });
    else
      for (const key of new Set([...Object.keys(before), ...Object.keys(row)]))
        change(['schedule', index, key], before[key], row[key]);
  }
  for (let index = saved.rows.length - 1; index >= rows.length; index--) edits.push({ path: ['schedule', index] });
  return edits;
}

function TextField({
  label,
  value,
  hint,
  onInput,
}: {
  label: string;
  value: string;
  hint: string;
  onInput: (text: string) => void;
}): VNode {
  return (
    <label class="field">
      {label}
      <input
        value={value}
        placeholder={hint}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={({ currentTarget }) => onInput(currentTarget.value)}
      />
    </label>
  );
}

function Editor({ draft, onChange }: { draft: Draft; onChange: (change: Partial<Draft>) => void }): VNode {
  const { rows, saved } = draft;
  const set = (index: number, key: string, text: string): void =>
    onChange({ rows: rows.with(index, { ...rows[index], [key]: text || undefined }) });
  const moveUp = (index: number): void =>
    onChange({ rows: rows.toSpliced(index - 1, 2, rows[index]!, rows[index - 1]!) });
  return (
    <>
      {rows.map((row, index) => (
        <fieldset class="stack">
          <legend>Row {index + 1}</legend>
          <label class="field">
            Play
            <select value={textOf(row.play)} onChange={({ currentTarget }) => set(index, 'play', currentTarget.value)}>
              {[...saved.clips, 'off'].map((name) => (
                <option key={name} value={name}>
                  {name}
                </option>
              ))}
            </select>
          </label>
          <div class="pair">
            {FIELDS.map(([key, label, hint]) => (
              <TextField label={label} hint={hint} value={textOf(row[key])} onInput={(text) => set(index, key, text)} />
            ))}
          </div>
          <div class="buttons">
            <Button isOff={index === 0} onPress={() => moveUp(index)}>
              Move up
            </Button>
            <Button onPress={() => onChange({ rows: rows.toSpliced(index, 1) })}>Remove</Button>
          </div>
        </fieldset>
      ))}
      <Button onPress={() => onChange({ rows: [{ play: saved.clips[0] ?? 'off' }, ...rows] })}>
        Add a row at the top
      </Button>
      <TextField
        label="Time zone"
        hint="Europe/London"
        value={draft.timezone}
        onInput={(timezone) => onChange({ timezone })}
      />
      <TextField
        label="Latitude and longitude, for the sun"
        hint="51.5, -0.1"
        value={draft.location}
        onInput={(location) => onChange({ location })}
      />
    </>
  );
}

export function Rows({ answer, rights }: { answer: ScheduleAnswer; rights: Rights }): VNode {
  const connection = useConnection();
  const [draft, setDraft] = useState<Draft>();
  const [news, onNews] = useNews();
  const begin = (): void => {
    const { rows, timezone, location } = answer;
    setDraft({
      saved: answer,
      etag: connection.state.etag.value,
      rows,
      timezone: textOf(timezone),
      location: textOf(location),
    });
  };
  const save = async (edited: Draft): Promise<void> => {
    const edits = editsOf(edited);
    if (edits.length > 0 && !(await connection.save('PUT', '/api/profile/keys', { edits }, edited.etag))) return;
    setDraft(undefined);
    onNews('The schedule is saved.');
  };
  return (
    <Card name="rows" title="Rows" note="The first that matches plays.">
      <div class="stack">
        {draft ? (
          <Editor draft={draft} onChange={(change) => setDraft((old) => old && { ...old, ...change })} />
        ) : (
          <ol id="schedule-rows">
            {answer.rows.map((row) => (
              <li>
                <bdi>{rowInWords(row)}</bdi>
              </li>
            ))}
          </ol>
        )}
        {!draft && answer.rows.length === 0 && <p class="quiet">This wall has no schedule.</p>}
        <div class="buttons">
          {draft && (
            <TaskButton look="main" onPress={() => save(draft)}>
              Save
            </TaskButton>
          )}
          {draft && <Button onPress={() => setDraft(undefined)}>Cancel</Button>}
          {!draft && rights.maySave && <Button onPress={begin}>Edit the schedule</Button>}
        </div>
        <p class="quiet" role="status">
          {rights.maySave ? !draft && news : <HowToSave rights={rights} />}
        </p>
      </div>
    </Card>
  );
}
