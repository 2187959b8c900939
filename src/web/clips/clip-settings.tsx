import type { VNode } from 'preact';
import type { ClipOutline } from '../../control/messages.js';
import { useConnection } from '../bridge/connection.js';
import { TaskButton } from '../parts/buttons.js';
import { Field } from '../parts/fields.js';
import { freeName } from './names.js';

/** Makes one edit of `PUT /api/profile/keys`, at a path under `clips`. */
type Edit = (path: readonly (string | number)[], change?: { value?: unknown; to?: number }) => Promise<boolean>;

function Items({ clip: { name, items = [] }, edit }: { clip: ClipOutline; edit: Edit }): VNode {
  const setTime = (at: number, text: string): Promise<boolean> =>
    edit([name, 'playlist', at, 'for'], { value: text === '' ? undefined : /\d$/.test(text) ? `${text}s` : text });
  return (
    <ol class="items" aria-label={`The items of ${name}`}>
      {items.map((item, at) => {
        const [path, which] = [[name, 'playlist', at], `item ${at + 1}, ${item.name}`];
        return (
          <li key={at}>
            <p>
              {at + 1}. <bdi>{item.name}</bdi>
            </p>
            <Field
              label="Seconds"
              value={item.forMs === null ? '' : item.forMs / 1000}
              placeholder="usual"
              onChange={(text) => setTime(at, text)}
            />
            <TaskButton label={`Move up ${which}`} isOff={at === 0} onPress={() => edit(path, { to: at - 1 })}>
              ↑
            </TaskButton>
            <TaskButton
              label={`Move down ${which}`}
              isOff={at === items.length - 1}
              onPress={() => edit(path, { to: at + 1 })}
            >
              ↓
            </TaskButton>
            <TaskButton label={`Take out ${which}`} isOff={items.length === 1} onPress={() => edit(path)}>
              ×
            </TaskButton>
          </li>
        );
      })}
    </ol>
  );
}

/** A clip's number, its place among the clips and in playlists, and if it is one, its own order. */
export function ClipSettings({ clip, clips }: { clip: ClipOutline; clips: readonly ClipOutline[] }): VNode {
  const connection = useConnection();
  const { name, usedBy } = clip;
  const users = [...usedBy.clips.map((each) => `"${each}"`), ...(usedBy.schedule ? ['the schedule'] : [])];
  const place = clips.indexOf(clip);
  const edit: Edit = (path, change) =>
    connection.save('PUT', '/api/profile/keys', { edits: [{ path: ['clips', ...path], ...change }] });
  const remove = async (): Promise<unknown> => confirm(`Remove the clip "${name}"? Its file stays.`) && edit([name]);
  const playlists = clips.flatMap((each) => (each.items && each !== clip ? { ...each, items: each.items } : []));
  return (
    <>
      {clip.items && <Items clip={clip} edit={edit} />}
      <Field
        label="Number for the desk"
        value={clip.number ?? ''}
        isNumber
        onChange={(text) => edit([name, 'number'], { value: text === '' ? undefined : Number(text) })}
      />
      <div class="buttons">
        <TaskButton label={`Move up ${name}`} isOff={place === 0} onPress={() => edit([name], { to: place - 1 })}>
          Move up
        </TaskButton>
        <TaskButton
          label={`Move down ${name}`}
          isOff={place === clips.length - 1}
          onPress={() => edit([name], { to: place + 1 })}
        >
          Move down
        </TaskButton>
        {playlists.map((list) => (
          <TaskButton
            key={list.name}
            onPress={() => edit([list.name, 'playlist', list.items.length], { value: { clip: name } })}
          >
            Add to <bdi>{list.name}</bdi>
          </TaskButton>
        ))}
        <TaskButton onPress={() => edit([freeName('Playlist', clips)], { value: { playlist: [{ clip: name }] } })}>
          Start a playlist
        </TaskButton>
        <TaskButton isOff={users.length > 0} onPress={remove}>
          Remove
        </TaskButton>
      </div>
      {users.length > 0 && (
        <p class="quiet">
          To remove it, first take it out of <bdi>{users.join(' and ')}</bdi>.
        </p>
      )}
    </>
  );
}
