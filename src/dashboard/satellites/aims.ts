import type { Aim } from '../../common/passes.js';
import { bearing, degrees } from '../model/format.js';
import { html, setShown } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { table } from '../widgets/tables.js';

const HOW = 'Azimuth is from true north. A positive skew turns the feed clockwise, as seen from behind the dish.';

/** Where to point a dish. It is hidden without a geostationary satellite and a location. */
export function aimTable(): Widget<readonly Aim[]> {
  const list = table('Where to aim');
  const element = html('div', { class: 'aims' }, list.element, html('p', { class: 'note' }, HOW));
  return {
    element,
    update(aims) {
      setShown(element, aims.length > 0);
      const rows = aims.map(({ satellite, azimuth, elevation, skew }) =>
        elevation < 0
          ? [satellite, '', 'not visible', '']
          : [satellite, bearing(azimuth, 1), degrees(elevation, 1), degrees(skew, 1)],
      );
      list.update([['Aim at', 'Azimuth', 'Elevation', 'Skew'], ...rows]);
    },
  };
}
