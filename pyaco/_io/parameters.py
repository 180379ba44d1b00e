"""A method and its parameters, as JSON. A result's JSON has the same two keys."""

from pyaco._io.formats import json_documents
from pyaco._io.reading import read_document
from pyaco._solver.methods import Method, method_named, with_parameters
from pyaco._util import files
from pyaco._util.errors import InputError, quote
from pyaco._util.files import FilePath


def write_parameters(method: Method, path: FilePath) -> None:
    files.save(
        path, json_documents.encode({"method": method.name, "parameters": method._parameters()})
    )


def read_parameters(path: FilePath) -> Method:
    """Load a method with its parameters from `path`: a file of `tune`, or a saved result."""
    document, source = read_document(path)
    with json_documents.unpacking(source):
        if "colony" in document["parameters"]:
            raise InputError(
                f"its parameters are for {quote(document['method'])}, a subclass of Colony that a "
                "file cannot hold. Give them to pyaco.reference.ACO in Python, with that class"
            )
        return with_parameters(
            method_named(document["method"]), dict(document["parameters"].items())
        )
