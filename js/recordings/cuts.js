// Cuts a recording into short files that the browser can decode one at a time.
// That needs no WebCodecs, which Safari lacks for audio before version 26.

import { Problem } from "../notice.js";
import { oggLinks } from "./ogg.js";
import { unplayable } from "./recording.js";

const CUT_SECONDS = 15;
// A decoder is wrong until it has warmed up, and a resampler is at both ends. So cuts overlap.
const OVERLAP_SECONDS = 0.6;
const TAIL_SECONDS = 0.05;
const LONGEST_UNCUT_MINUTES = 10;
const MOST_LOST_SECONDS = 2;
const LEAST_READ_SHARE = 0.9; // of a file's bytes: the rest is headers and tags
const CACHE_BYTES = 2 << 20;
const NO_READER =
  "Turnleaf could not load the part that reads recordings: check your connection and reload the page.";

/**
 * Decoders drop more or less from a file's start, so a cut is placed by its end.
 * @typedef {object} Cut
 * @property {ArrayBuffer} bytes
 * @property {number} [endSeconds] in the recording; unknown if the cut is all of it
 * @property {number} tailSeconds of its end, which the next cut has too
 *
 * @typedef {object} Cutter
 * @property {number} seconds
 * @property {() => AsyncIterable<Cut>} cuts
 */

/** Part of the app is missing, which says nothing about the recording. */
export class NoReader extends Problem {}

/**
 * @param {import("./recording.js").Recording} recording
 * @returns {Promise<Cutter>}
 */
export async function cutterOf({ name, blob, runs }) {
  if (runs) return mp3Cutter(blob, runs);
  const library = await import(new URL("../../mediabunny/index.js", import.meta.url).href).catch(
    (cause) => Promise.reject(new NoReader(NO_READER, { cause })),
  );
  const cutters = [];
  for (const file of blob.type === "audio/ogg" ? await oggLinks(blob) : [blob]) {
    cutters.push(await packetCutter(library, file).catch(() => null));
  }
  return cutters.every((cutter) => cutter !== null) ? joined(cutters) : uncut(name, blob);
}

/**
 * @param {Cutter[]} cutters
 * @returns {Cutter}
 */
function joined(cutters) {
  async function* cuts() {
    let startSeconds = 0;
    for (const cutter of cutters) {
      for await (const cut of cutter.cuts()) {
        yield { ...cut, endSeconds: startSeconds + (cut.endSeconds ?? 0) };
      }
      startSeconds += cutter.seconds;
    }
  }
  return { seconds: cutters.reduce((sum, { seconds }) => sum + seconds, 0), cuts };
}

/**
 * @param {Blob} blob
 * @param {import("./mp3.js").Run[]} runs
 * @returns {Cutter}
 */
function mp3Cutter(blob, runs) {
  async function* cuts() {
    for (const { startSeconds, frameSeconds, bounds } of runs) {
      const [frames, step] = [bounds.length - 1, Math.round(CUT_SECONDS / frameSeconds)];
      for (let first = 0; first < frames; first += step) {
        const from = Math.max(first - Math.ceil(OVERLAP_SECONDS / frameSeconds), 0);
        const end = Math.min(first + step, frames);
        yield {
          bytes: await blob.slice(bounds[from], bounds[end]).arrayBuffer(),
          endSeconds: startSeconds + end * frameSeconds,
          tailSeconds: end < frames ? TAIL_SECONDS : 0,
        };
      }
    }
  }
  const lengths = runs.map(({ frameSeconds, bounds }) => frameSeconds * (bounds.length - 1));
  return { seconds: lengths.reduce((sum, length) => sum + length), cuts };
}

/**
 * Each cut has the recording's own packets, in a new container of the same kind.
 * @param {typeof import("mediabunny")} library
 * @param {Blob} blob
 * @returns {Promise<Cutter | null>}
 */
async function packetCutter(library, blob) {
  const source = new library.BlobSource(blob, {
    maxCacheSize: CACHE_BYTES,
    useStreamReader: false, // a stream reads ahead without limit, and lives on if it is left
  });
  const input = new library.Input({ source, formats: library.ALL_FORMATS });
  const track = await input.getPrimaryAudioTrack();
  const [codec, decoderConfig] = [await track?.getCodec(), await track?.getDecoderConfig()];
  if (!track || !codec || !decoderConfig) return null;
  const Own = {
    "audio/wav": library.WavOutputFormat,
    "audio/flac": library.FlacOutputFormat,
    "audio/ogg": library.OggOutputFormat,
    "audio/webm": library.WebMOutputFormat,
    "audio/aac": library.AdtsOutputFormat,
    "audio/mp4": library.Mp4OutputFormat,
  }[blob.type];
  const Format =
    Own && new Own().getSupportedCodecs().includes(codec) ? Own : library.MovOutputFormat;

  /**
   * @param {import("mediabunny").EncodedPacket[]} packets
   * @param {number} tailSeconds
   */
  const wrap = async (packets, tailSeconds) => {
    const output = new library.Output({ format: new Format(), target: new library.BufferTarget() });
    const writer = new library.EncodedAudioPacketSource(codec);
    output.addAudioTrack(writer);
    await output.start();
    const startSeconds = packets[0]?.timestamp ?? 0;
    let endSeconds = 0;
    for (const packet of packets) {
      const moved = packet.clone({ timestamp: packet.timestamp - startSeconds });
      await writer.add(moved, { decoderConfig });
      endSeconds = packet.timestamp + packet.duration;
    }
    await output.finalize();
    return { bytes: output.target.buffer ?? new ArrayBuffer(0), endSeconds, tailSeconds };
  };

  // A browser's own recordings do not state their length.
  const seconds = (await track.getDurationFromMetadata()) || (await track.computeDuration());
  const sink = new library.EncodedPacketSink(track);
  async function* cuts() {
    /** @type {import("mediabunny").EncodedPacket[]} */
    let packets = [];
    let readBytes = 0;
    let packet = await sink.getFirstPacket();
    for (let until = CUT_SECONDS; packet; packet = await sink.getNextPacket(packet)) {
      const { timestamp } = packet;
      if (timestamp >= until && packets.length) {
        yield await wrap(packets, TAIL_SECONDS);
        packets = packets.filter(
          (old) => old.timestamp + old.duration > timestamp - OVERLAP_SECONDS,
        );
        until = timestamp + CUT_SECONDS;
      }
      packets.push(packet);
      readBytes += packet.byteLength;
    }
    if (packets.length) yield await wrap(packets, 0);
    // These formats' readers stop at damage without a word. A file that is only cut short is fine.
    const isShort = (packets.at(-1)?.timestamp ?? 0) < seconds - MOST_LOST_SECONDS;
    if (isShort && /flac|ogg/.test(blob.type) && readBytes < LEAST_READ_SHARE * blob.size) {
      throw new Error("The packets end before the file does.");
    }
  }
  return seconds ? { seconds, cuts } : null;
}

/**
 * A rare format that only the browser knows has to be decoded whole.
 * @param {string} name
 * @param {Blob} blob
 * @returns {Promise<Cutter>}
 */
async function uncut(name, blob) {
  const audio = Object.assign(new Audio(), { preload: "metadata", src: URL.createObjectURL(blob) });
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
  });
  const seconds = audio.duration;
  URL.revokeObjectURL(audio.src);
  if (!Number.isFinite(seconds)) throw unplayable(name, audio.error);
  if (seconds > 60 * LONGEST_UNCUT_MINUTES) {
    throw new Problem(`${name} is too long for a recording of its kind: save it as MP3 or M4A.`);
  }
  async function* cuts() {
    yield { bytes: await blob.arrayBuffer(), tailSeconds: 0 };
  }
  return { seconds, cuts };
}
