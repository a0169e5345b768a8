# SPDX-License-Identifier: GPL-3.0-or-later
"""Models of the information bits, and files of saved models."""
from ._model_files import load_models, save_models
from ._sources import source_model

__all__ = ["load_models", "save_models", "source_model"]
