#pragma once

#include <map>
#include <string>
#include <vector>

#include "scene/materials/material.h"

namespace ssao {

/// The numbers of a material's statements, by their keywords in lower case.
using MtlNumbers = std::map<std::string, std::vector<double>, std::less<>>;

/// Whether layersOf() has a use for a statement's numbers.
bool isLayerKeyword(std::string_view keyword);

/// The map that a keyword in lower case names, if it is one of the layers'.
std::optional<Layers::Map> layerMapOf(std::string_view keyword, bool isByBlender);

/// What the classic keys and the PBR keys come to. Blender gives the classic ones meanings of its own.
Layers layersOf(const MtlNumbers& numbers, const Material& material,
                std::vector<std::pair<Layers::Map, TextureMap>> maps, bool isByBlender);

}  // namespace ssao
