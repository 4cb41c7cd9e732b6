import { execFileSync, spawnSync } from "node:child_process";

const PYTHONS = ["/usr/bin/python3", "python3"];
const PACKAGES = { numpy: "python3-numpy", h5py: "python3-h5py", vtkmodules: "python3-vtk9" };

/** Registers tests that read files with a Python module, or says that they are left out. */
export function withReader(module: keyof typeof PACKAGES, what: string, register) {
  const probe = `import importlib.util as u; assert u.find_spec("${module}") and u.find_spec("numpy")`;
  const python = PYTHONS.find((name) => spawnSync(name, ["-c", probe]).status === 0);
  if (!python) {
    const absence = `Python has no ${module}; install Debian's ${PACKAGES[module]}.`;
    if (process.env.SEM_REQUIRE_ALL) throw new Error(absence);
    process.stderr.write(`Left out: ${what}. ${absence}\n`);
    return;
  }
  // Runs a script in a folder, and gives the value of its variable `out`.
  register((cwd: string, script: string) => {
    const whole = `import json, numpy as np\n${script}\nprint(json.dumps(out, default=lambda a: a.tolist()))`;
    return JSON.parse(execFileSync(python, ["-c", whole], { cwd, encoding: "utf8" }));
  });
}

/** Python's `vtr(path)` gives the coordinates and the arrays of a file, indexed [x, y, z]. */
export const VTR = `
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader
from vtkmodules.util.numpy_support import vtk_to_numpy
def vtr(path):
    reader = vtkXMLRectilinearGridReader(); reader.SetFileName(path); reader.Update()
    g = reader.GetOutput(); data = g.GetPointData()
    axes = [vtk_to_numpy(c).copy() for c in (g.GetXCoordinates(), g.GetYCoordinates(), g.GetZCoordinates())]
    arrays = [data.GetArray(k) for k in range(data.GetNumberOfArrays())]
    return np.meshgrid(*axes, indexing="ij", sparse=True), {a.GetName(): vtk_to_numpy(a).reshape(g.GetDimensions(), order="F").copy() for a in arrays}
`;
