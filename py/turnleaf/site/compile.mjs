// node compile.mjs PYODIDE FOLDER LEVEL: replaces each .py file in FOLDER by Pyodide's bytecode.

import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [pyodideFolder, folder, level] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(pyodideFolder, "pyodide.mjs")).href);
const pyodide = await loadPyodide();
pyodide.mountNodeFS("/sources", folder);
pyodide.runPython(`
import pathlib, py_compile, warnings
warnings.simplefilter("ignore")
for path in list(pathlib.Path("/sources").rglob("*.py")):
    py_compile.compile(
        path, f"{path}c", str(path.relative_to("/sources")), doraise=True, optimize=${Number(level)},
        invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
    )
    path.unlink()
`);
