"""The instance of a stored run: the store's own copy, or else the public file that it came from."""

from pathlib import Path

from scnd_cli.core.errors import bad_input, located
from scnd_cli.core.instance import Instance
from scnd_cli.experiment.planning.sources import FileSource
from scnd_cli.experiment.storage.inputs import Inputs
from scnd_cli.experiment.storage.store import Store
from scnd_cli.formats.downloads.folder import data_folder
from scnd_cli.formats.instances import read_instance


def _public_source(inputs: Inputs | None, instance_hash: str) -> FileSource | None:
    """Where this machine keeps an instance's public file, if it came from one."""
    origin = inputs.instances.get(instance_hash) if inputs else None
    if origin is None or not origin.benchmark:
        return None
    path = data_folder() / origin.benchmark
    if not path.is_relative_to(data_folder()) or ".." in origin.benchmark.split("/"):
        return None
    return FileSource(path, origin.format, origin.settings)


def source_file(store: Store, inputs: Inputs, instance_hash: str) -> Path | None:
    """The file that an instance was read from, for a command that takes {source}."""
    origin, public = inputs.instances.get(instance_hash), _public_source(inputs, instance_hash)
    path = inputs.home(store) / origin.path if origin else None
    return public.path if public and path and not path.is_file() else path


def load_stored_instance(store: Store, inputs: Inputs | None, instance_hash: str) -> Instance:
    """The instance with this hash. An InputError says why it cannot be had."""
    path, source = store.instance_file(instance_hash), _public_source(inputs, instance_hash)
    if path:
        instance, fix = read_instance(path), "Restore the file from a copy."
    elif source:
        instance, fix, path = source.load(), "Get the file with `scnd fetch`.", source.path
    else:
        with located(store.folder / "instances" / f"{instance_hash}.json"):
            raise bad_input("it is missing", "Restore the file from a copy.")
    if instance.hash != instance_hash:
        with located(path):
            raise bad_input("it is not the instance that was solved", fix)
    return instance
