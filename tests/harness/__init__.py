# SPDX-License-Identifier: GPL-2.0-only
"""Boots the virtual board for tests, or runs its model alone. See Documentation/board.rst."""

from .board import Board, Result
from .model import Model
from .paths import CPU, TOP, TRIPLET, BoardError, setup
from .tree import build as build_tree

__all__ = ["CPU", "TOP", "TRIPLET", "Board", "BoardError", "Model", "Result", "build_tree", "setup"]
