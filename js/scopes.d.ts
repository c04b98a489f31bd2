// The part of the AudioWorklet's global scope that audio-worklet.js uses.
declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

// What the build tells the service worker: each file's hash, those that can wait, and the folders
// that only printed scores need.
declare const SITE: {
  build: string;
  files: Record<string, string>;
  extras: string[];
  printed: string[];
};
