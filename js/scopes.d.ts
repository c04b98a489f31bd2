// The part of the AudioWorklet's global scope that audio-worklet.js uses.
declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

// What the build tells the service worker: each file's hash, and those that can wait.
declare const SITE: { build: string; files: Record<string, string>; extras: string[] };
