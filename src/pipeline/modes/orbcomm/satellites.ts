import { roundTo } from '../../../common/units.js';
import type { OwnPacket, Vector } from './format.js';

export interface GeodeticPosition {
  /** In degrees, on WGS 84. */
  latitude: number;
  longitude: number;
  /** In metres. */
  altitude: number;
}

export interface HeardSatellite {
  id: number;
  /** The channels that it was heard on, lowest first. */
  frequenciesHz: number[];
  /** The last that it sent, with its time by the satellite's own clock. */
  position: (GeodeticPosition & { time: string }) | null;
  /** Of its strongest channel, when it was last heard. */
  esn0Db: number | null;
  /** Seconds of samples, as in frames. */
  heardSeconds: number;
}

const MOST_SATELLITES = 16;
/** A little more than an orbit. */
const MEMORY_SECONDS = 2 * 3600;
/** After this long it is on a new pass, and may have other channels. */
const PASS_GAP_SECONDS = 600;
const WGS84 = { radius: 6_378_137, eccentricitySquared: 6.69437999014e-3 };

/** By fixed-point iteration on the latitude, which gains more than two digits a round. */
export function geodeticOf([x, y, z]: Vector): GeodeticPosition {
  const { radius, eccentricitySquared } = WGS84;
  const fromAxis = Math.hypot(x, y);
  let [latitude, normal] = [Math.atan2(z, fromAxis), radius];
  for (let round = 0; round < 4; round++) {
    normal = radius / Math.sqrt(1 - eccentricitySquared * Math.sin(latitude) ** 2);
    latitude = Math.atan2(z + eccentricitySquared * normal * Math.sin(latitude), fromAxis);
  }
  return {
    latitude: roundTo((180 * latitude) / Math.PI, 4),
    longitude: roundTo((180 * Math.atan2(y, x)) / Math.PI, 4),
    altitude: Math.round(fromAxis * Math.cos(latitude) + z * Math.sin(latitude) - radius ** 2 / normal),
  };
}

/** The satellites heard lately, the latest arrival first. A list once given out is never changed. */
export class HeardSatellites {
  private all: HeardSatellite[] = [];

  list(seconds: number): HeardSatellite[] {
    return this.all.filter(({ heardSeconds }) => seconds - heardSeconds < MEMORY_SECONDS);
  }

  /** Returns true if the satellite has just come up. */
  hear(packet: Extract<OwnPacket, { satellite: number }>, seconds: number, esn0Db: number | null): boolean {
    const known = this.all.find(
      ({ id, heardSeconds }) => id === packet.satellite && seconds - heardSeconds < PASS_GAP_SECONDS,
    );
    const frequencies = new Set(known?.frequenciesHz);
    if (packet.type === 'sync') frequencies.add(packet.frequencyHz);
    const heard: HeardSatellite = {
      id: packet.satellite,
      frequenciesHz: [...frequencies].sort((a, b) => a - b),
      position:
        packet.type === 'position' ? { ...geodeticOf(packet.metres), time: packet.time } : (known?.position ?? null),
      esn0Db,
      heardSeconds: roundTo(seconds, 2),
    };
    this.all = known
      ? this.all.map((other) => (other === known ? heard : other))
      : [heard, ...this.all.filter(({ id }) => id !== heard.id)].slice(0, MOST_SATELLITES);
    return !known;
  }
}
