# SPDX-License-Identifier: GPL-2.0-only
"""Boots the virtual board for tests, or runs its model alone. See Documentation/board.rst."""

from .board import Board, Result
from .model import Model
from .paths import TOP, BoardError, setup
from .tree import build as build_tree

__all__ = ["TOP", "Board", "BoardError", "Model", "Result", "build_tree", "setup"]
