"""Installs the npm packages that the tests and benchmarks use into the build folder."""

import json
import subprocess

VERSIONS = {"gltf-validator": "2.0.0-dev.3.10", "mikktspace": "1.1.1", "odiff-bin": "4.5.0", "watlas": "1.0.1"}


def install(name, build):
    """Gives the node_modules folder that holds it."""
    prefix = build / "npm" / name
    manifest = prefix / "node_modules" / name / "package.json"
    if not manifest.exists() or json.loads(manifest.read_text())["version"] != VERSIONS[name]:
        prefix.mkdir(parents=True, exist_ok=True)
        subprocess.run(["npm", "install", "--prefix", prefix, "--no-audit", "--no-fund", "--loglevel=error", f"{name}@{VERSIONS[name]}"],
                       check=True, stdout=subprocess.DEVNULL)
    return prefix / "node_modules"
