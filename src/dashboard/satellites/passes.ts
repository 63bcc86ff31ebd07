import type { PastPass, UpcomingPass } from '../../common/passes.js';
import type { ListedPicture } from '../../common/pictures.js';
import { countOf } from '../../common/text.js';
import { request } from '../daemon/client.js';
import { clockMinute, compassPoint, degrees, fixed, timeSpan } from '../model/format.js';
import { thumbnails } from '../pictures/thumbnails.js';
import { button, html, panel, setShown, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { table } from '../widgets/tables.js';

const UPCOMING_SHOWN = 10;
const PAST_SHOWN_AT_ONCE = 10;
const PICTURES_A_PASS = 6;

const lengthOf = ({ rise, set }: PastPass | UpcomingPass): string =>
  timeSpan((Date.parse(set) - Date.parse(rise)) / 1000);

export function upcomingPanel(): Widget<readonly UpcomingPass[]> {
  const list = table('Next passes');
  const empty = html(
    'p',
    { class: 'empty' },
    'None is predicted. That takes a satellite in a low orbit, a radio, and the station’s --location.',
  );
  return {
    element: panel('Next passes', 'upcoming', [], list.element, empty),
    update(passes) {
      setShown(list.element, passes.length > 0);
      setShown(empty, passes.length === 0);
      // Two receivers may follow one satellite.
      const distinct = new Map(passes.map((pass) => [`${pass.norad} ${pass.rise}`, pass]));
      const rows = [...distinct.values()].slice(0, UPCOMING_SHOWN).map((pass) => {
        const seconds = (Date.parse(pass.rise) - Date.now()) / 1000;
        const ends = [pass.track[0], pass.track[pass.track.length - 1]].map(({ azimuth }) => compassPoint(azimuth));
        return [
          pass.satellite,
          clockMinute(pass.rise),
          seconds > 0 ? timeSpan(seconds) : 'now',
          degrees(pass.peakElevation),
          lengthOf(pass),
          ends.join(' → '),
        ];
      });
      list.update([['Satellite', 'Rises', 'In', 'Peak', 'Lasts', 'Path'], ...rows]);
    },
  };
}

function pastRow(): Widget<PastPass> {
  const [name, when, result] = [html('b'), html('span', { class: 'note' }), html('p')];
  const tiles = thumbnails('strip');
  let loaded = '';
  return {
    element: html('li', {}, html('div', {}, html('p', {}, name, ' ', when), result), tiles.element),
    update(pass) {
      const { satellite, receiver, rise, peakElevation, frames, peakEsn0Db, pictures } = pass;
      setText(name, satellite ?? receiver);
      setText(
        when,
        [
          clockMinute(rise),
          lengthOf(pass),
          ...(peakElevation === null ? [] : [`up to ${degrees(peakElevation)}`]),
        ].join(' · '),
      );
      const figures = [countOf(frames, 'frame'), `at best ${fixed(peakEsn0Db, 1, 'dB')}`];
      if (pictures.length > 0) figures.push(countOf(pictures.length, 'picture'));
      setText(result, frames > 0 ? figures.join(', ') : 'Nothing received');
      const ids = pictures.slice(-PICTURES_A_PASS).toReversed();
      if (ids.join() === loaded) return;
      loaded = ids.join();
      // One that cannot be had is left out, and asked for again with the next list.
      const fetched = ids.map((id) => request<ListedPicture>('GET', `pictures/${id}`).catch(() => ((loaded = ''), [])));
      void Promise.all(fetched).then((found) => tiles.update(found.flat()));
    },
  };
}

export function pastPanel(): Widget<readonly PastPass[]> {
  const rows = new KeyedList<PastPass>(html('ol'), pastRow, ({ receiver, id }) => `${receiver} ${id}`);
  const empty = html('p', { class: 'empty' }, 'None has been recorded yet.');
  let [all, shown]: [readonly PastPass[], number] = [[], PAST_SHOWN_AT_ONCE];
  const more = button('Show more', () => {
    shown += PAST_SHOWN_AT_ONCE;
    update(all);
  });
  const update = (passes: readonly PastPass[]): void => {
    all = passes;
    rows.update(passes.slice(0, shown));
    setShown(empty, passes.length === 0);
    setShown(more, passes.length > shown);
  };
  update([]);
  return { element: panel('Past passes', 'past', [], rows.element, empty, more), update };
}
