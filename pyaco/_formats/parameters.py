"""A method and its parameters, as JSON. A result's JSON has the same two keys."""

from pyaco import _files
from pyaco._files import FilePath
from pyaco._formats import documents
from pyaco._formats.reading import read_document
from pyaco._methods import Method, method_named, with_parameters


def write_parameters(method: Method, path: FilePath) -> None:
    _files.save(path, documents.encode({"method": method.name, "parameters": method._parameters()}))


def read_parameters(path: FilePath) -> Method:
    """Load the method, with its parameters, that `tune` saved or that gave a saved result."""
    document, source = read_document(path)
    with documents.unpacking(source):
        return with_parameters(
            method_named(document["method"]), dict(document["parameters"].items())
        )
