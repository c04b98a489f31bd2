// For a worker that loads large files. `answerWorker` in js/downloads.js is the other end.

/**
 * @param {object} question
 * @returns {Promise<any>}
 */
export function askPage(question) {
  const { port1, port2 } = new MessageChannel();
  self.postMessage(question, { transfer: [port2] });
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => {
      port1.close();
      resolve(data);
    };
  });
}

// The page has already fetched the large files, to show progress.
const fetchAfresh = fetch;
self.fetch = async (request, options) => {
  const url = request instanceof Request ? request.url : String(request);
  const copy = await askPage({ wants: "copy", url });
  if (!copy) return fetchAfresh(request, options);
  const address = URL.createObjectURL(copy); // so that `options.integrity` is still checked
  return fetchAfresh(address, options).finally(() => URL.revokeObjectURL(address));
};
