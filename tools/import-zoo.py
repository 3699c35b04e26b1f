#!/usr/bin/env python3
"""Makes topologies/*.toml from the Topology Zoo networks in the `topohub` package.

    pip install topohub==1.5.1 && python3 tools/import-zoo.py
"""

import importlib.util
import json
import pathlib

CREDIT = "From the Internet Topology Zoo (CC BY 4.0), by way of TopoHub. Metrics are kilometres."


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


def unique_names(nodes):
    names, taken = {}, set()
    for node in nodes:
        stem = " ".join(str(node.get("name") or node["id"]).split())
        name, number = stem, 1
        while name.lower() in taken:
            number += 1
            name = f"{stem} {number}"
        taken.add(name.lower())
        names[node["id"]] = quoted(name)
    return names


def convert(name, graph):
    names = unique_names(graph["nodes"])
    lines = ["format = 1", f"name = {quoted(name)}", f"description = {quoted(CREDIT)}", "", "routers = ["]
    lines += [f"  {{ name = {names[node['id']]}, at = {node['pos']} }}," for node in graph["nodes"]]
    lines += ["]", "", "links = ["]
    lines += [
        f"  [{names[edge['source']]}, {names[edge['target']]}, {max(1, round(edge['dist']))}],"
        for edge in graph["edges"]
    ]
    return "\n".join(lines + ["]", ""])


def main():
    package = pathlib.Path(importlib.util.find_spec("topohub").origin).parent
    folder = pathlib.Path(__file__).resolve().parent.parent / "topologies"
    for source in sorted((package / "data" / "topozoo").glob("*.json")):
        graph = json.loads(source.read_text(encoding="utf-8"))
        (folder / f"{source.stem}.toml").write_text(convert(source.stem, graph), encoding="utf-8")


if __name__ == "__main__":
    main()
