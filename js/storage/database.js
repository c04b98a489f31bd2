// IndexedDB with promises.

import { clearNotice, Problem, report } from "../notice.js";

const FULL = "This device's storage is full, so that was not saved: free some space and try again.";
const BLOCKED =
  "Turnleaf cannot use this browser's storage: allow this site to store data, and reload.";
const NEWER = "A newer Turnleaf has used this library: close its other tabs and reload.";
const IN_USE = "An older Turnleaf is using this library: close its other tabs to go on.";

export class StorageFull extends Problem {}

export class Database {
  #name;
  #version;
  #upgrade;
  /** @type {Promise<IDBDatabase> | null} */
  #opening = null;

  /**
   * @param {string} name
   * @param {number} version
   * @param {(database: IDBDatabase, from: number) => void} upgrade
   */
  constructor(name, version, upgrade) {
    this.#name = name;
    this.#version = version;
    this.#upgrade = upgrade;
  }

  /**
   * All of `work` is done, or none of it. It may wait only for `result`s.
   * @template T
   * @param {string[]} stores
   * @param {IDBTransactionMode} mode
   * @param {(store: (name: string) => IDBObjectStore) => T | Promise<T>} work
   * @returns {Promise<T>}
   */
  async transact(stores, mode, work) {
    this.#opening ??= this.#open();
    const transaction = (await this.#opening).transaction(stores, mode);
    const done = new Promise((resolve) => {
      transaction.oncomplete = () => resolve(null);
      transaction.onabort = () => resolve(transaction.error ?? new Error("Aborted."));
    });
    try {
      const value = await work((name) => transaction.objectStore(name));
      const failure = await done;
      if (failure) throw failure;
      return value;
    } catch (error) {
      try {
        transaction.abort();
      } catch {} // it has already ended
      const cause = transaction.error ?? error;
      const isFull = cause instanceof DOMException && cause.name === "QuotaExceededError";
      throw isFull ? new StorageFull(FULL, { cause }) : error;
    }
  }

  async #open() {
    try {
      const request = indexedDB.open(this.#name, this.#version);
      request.onupgradeneeded = (event) => this.#upgrade(request.result, event.oldVersion);
      // A tab that the browser has frozen cannot let go of the older format.
      request.onblocked = () => {
        report(new Problem(IN_USE));
        request.addEventListener("success", clearNotice);
      };
      const database = await result(request);
      database.onclose = database.onversionchange = () => {
        database.close();
        this.#opening = null;
      };
      return database;
    } catch (cause) {
      this.#opening = null;
      const name = cause instanceof DOMException ? cause.name : "";
      throw new Problem({ VersionError: NEWER, QuotaExceededError: FULL }[name] ?? BLOCKED, {
        cause,
      });
    }
  }
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
export function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
