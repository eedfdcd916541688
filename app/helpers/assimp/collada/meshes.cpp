#include "helpers/assimp/collada/meshes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "helpers/serve.h"

namespace ssao::helper::collada {
namespace {

bool isDigit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Gives how many there are. Assimp would never end on a word that is no number.
std::size_t addIndices(Element list, std::string& out) {
  std::size_t count = 0;
  const std::string_view text = list.child_value();
  forEachWord(text, [&](std::string_view word) {
    if (!std::all_of(word.begin() + (word[0] == '-' ? 1 : 0), word.end(), isDigit))
      throw Refusal(fmt::format("'{}' in a <{}> is not an index", word.substr(0, 20), list.name()));
    ++count;
  });
  out.append(text) += ' ';
  return count;
}

/// Gives how many there are. Assimp refuses words such as "1.#QNAN".
std::size_t addFloats(std::string_view text, std::string& out) {
  std::size_t count = 0;
  forEachWord(text, [&](std::string_view word) {
    const auto isPlain = [](char c) { return isDigit(c) || (c >= '+' && c <= '.') || (c | ' ') == 'e'; };
    out.append(std::ranges::all_of(word, isPlain) ? word : "nan") += ' ';
    ++count;
  });
  return count;
}

/// Joints go by their numbers, since Assimp would take a node of ours for one of the same name.
std::size_t addJoints(std::string_view text, std::string& out) {
  std::size_t count = 0;
  forEachWord(text, [&](std::string_view) { out += nameOfNumber(count++) + "j "; });
  return count;
}

Element inputOf(Element owner, const char* semantic) {
  return owner.find_child_by_attribute("input", "semantic", semantic);
}

[[noreturn]] void refuseCount(Element primitive) {
  throw Refusal(fmt::format("the indices of a <{}> in its geometry '{}' do not add up to whole faces",
                            primitive.name(), attribute(primitive.parent().parent(), "id")));
}

/// As a <polylist> has them.
struct Faces {
  std::string indices;
  std::vector<std::size_t> sizes;
};

void addLoop(Element loop, Element primitive, std::size_t stride, Faces& faces) {
  const std::size_t count = addIndices(loop, faces.indices);
  if (count % stride != 0) refuseCount(primitive);
  faces.sizes.push_back(count / stride);
}

void addStrip(Element strip, std::size_t stride, Faces& faces) {
  std::string checked;
  addIndices(strip, checked);
  std::vector<std::string_view> words;
  forEachWord(checked, [&](std::string_view word) { words.push_back(word); });
  for (std::size_t i = 0; i + 3 <= words.size() / stride; ++i) {
    for (const std::size_t corner : {i + i % 2, i + 1 - i % 2, i + 2})
      faces.indices += fmt::format("{} ", fmt::join(std::span(words).subspan(corner * stride, stride), " "));
    faces.sizes.push_back(3);
  }
}

Faces facesOf(Element primitive, std::size_t stride, std::vector<bool>& isHole) {
  Faces faces;
  const std::string_view kind = kindOf(primitive);
  for (const Element child : primitive) {
    if (kindOf(child) == "p")
      kind == "tristrips" ? addStrip(child, stride, faces) : addLoop(child, primitive, stride, faces);
    for (const Element loop : kindOf(child) == "ph" ? child : Element()) {
      isHole.resize(faces.sizes.size());
      isHole.push_back(kindOf(loop) == "h");
      addLoop(loop, primitive, stride, faces);
    }
  }
  if (kind != "triangles" && kind != "polylist") return faces;
  const std::size_t corners = std::accumulate(faces.sizes.begin(), faces.sizes.end(), std::size_t{0});
  faces.sizes.assign(primitive.child("vcount") ? 0 : corners / 3, 3);
  forEachWord(primitive.child_value("vcount"),
              [&](std::string_view word) { faces.sizes.push_back(std::strtoul(word.data(), nullptr, 10)); });
  if (std::accumulate(faces.sizes.begin(), faces.sizes.end(), 0.0) != static_cast<double>(corners))
    refuseCount(primitive);
  return faces;
}

}  // namespace

struct MeshWriter::Inputs {
  std::string text;
  std::size_t stride = 1;
  Channels channels = {false, false, std::nullopt};
};

/// Gives its new id, or none if it has no values.
std::string MeshWriter::addSource(Element source, std::string& out) {
  const auto [entry, isNew] = sources_.try_emplace(source);
  if (!isNew) return entry->second;
  const Element accessor = findBelow(source, "accessor");
  Element array = source.find_child([](Element child) { return kindOf(child).ends_with("_array"); });
  if (!array) array = document_.find("float_array", attribute(accessor, "source"));
  const bool hasNames = kindOf(array) == "Name_array" || kindOf(array) == "IDREF_array";
  std::string values;
  const std::size_t count = (hasNames ? addJoints : addFloats)(array.child_value(), values);

  // Parameters with no name are to be skipped, and the others' names do not count.
  std::string parameters;
  std::size_t width = 0;
  std::size_t named = 0;
  for (const Element parameter : accessor.children("param")) {
    const bool isUsed = parameter.attribute("name") && named < 4;
    if (width++ < 4 || isUsed)
      parameters += isUsed ? fmt::format(R"(<param name="{}" type="float"/>)", "RGBA"[named++]) : "<param/>";
  }
  const std::size_t stride = std::max<std::size_t>(accessor.attribute("stride").as_uint(1), width);
  const std::size_t offset = accessor.attribute("offset").as_uint();
  if (named == 0 && stride <= 4) parameters.clear();
  for (std::size_t i = 0; named == 0 && stride <= 4 && i < stride; ++i)
    parameters += fmt::format(R"(<param name="{}" type="float"/>)", "RGBA"[i]);
  if (stride == 0 || count < offset + stride) return "";
  entry->second = fmt::format("s{}", sources_.size());
  out += fmt::format(R"(<source id="{0}"><{1} id="{0}a" count="{2}">)", entry->second,
                     hasNames ? "Name_array" : "float_array", count);
  out += values;
  out += fmt::format(
      R"(</{}><technique_common><accessor source="#{}a" count="{}" offset="{}" stride="{}">{}</accessor></technique_common></source>)",
      hasNames ? "Name_array" : "float_array", entry->second, (count - offset) / stride, offset, stride,
      parameters);
  return entry->second;
}

MeshWriter::Inputs MeshWriter::addInputs(Element primitive, std::string_view uvSet,
                                         const std::string& vertices) {
  // Those of <vertices> have the offset of the VERTEX input.
  const unsigned ofVertex = inputOf(primitive, "VERTEX").attribute("offset").as_uint();
  std::vector<std::pair<Element, unsigned>> all;
  for (const Element input : primitive.children("input"))
    all.emplace_back(input, input.attribute("offset").as_uint());
  for (const Element input : primitive.parent().child("vertices").children("input"))
    all.emplace_back(input, ofVertex);
  std::ranges::stable_sort(all, {}, [&](const auto& one) {
    return attribute(one.first, "set") == uvSet && !uvSet.empty() ? -1 : one.first.attribute("set").as_int();
  });

  Inputs inputs;
  const auto write = [&](std::string_view semantic, const std::string& source, std::size_t offset) {
    inputs.text +=
        fmt::format(R"(<input semantic="{}" source="#{}" offset="{}"/>)", semantic, source, offset);
  };
  const auto addFirst = [&](std::string_view semantic) {
    for (const auto& [input, offset] : all) {
      const std::string source =
          attribute(input, "semantic") == semantic ? addSource(document_.sourceOf(input), geometries_) : "";
      if (source.empty()) continue;
      write(semantic, source, offset);
      return true;
    }
    return false;
  };
  inputs.channels.normals = addFirst("NORMAL");
  inputs.channels.colours = addFirst("COLOR");
  if (addFirst("TEXCOORD")) inputs.channels.uvSet = 0;
  for (const auto& one : all) inputs.stride = std::max(inputs.stride, std::size_t{1} + one.second);
  // Assimp takes the stride from the highest offset, and the vertices from the last such input.
  write("VERTEX", vertices, inputs.stride - 1);
  write("VERTEX", vertices, ofVertex);
  return inputs;
}

std::vector<Primitive> MeshWriter::add(Element geometry, Element skin, const UvSets& uvSets,
                                       std::size_t number) {
  const Element mesh = geometry.child("mesh");
  const std::string id = fmt::format("g{}", number);
  geometries_ += fmt::format(R"(<geometry id="{}"><mesh>)", id);
  const std::string positions =
      addSource(document_.sourceOf(inputOf(mesh.child("vertices"), "POSITION")), geometries_);
  geometries_ += fmt::format(R"(<vertices id="{}v"><input semantic="POSITION" source="#{}"/></vertices>)", id,
                             positions);
  std::vector<Primitive> primitives;
  for (const Element element : mesh) {
    const std::string_view kind = kindOf(element);
    if (!kind.starts_with("tri") && !kind.starts_with("poly")) continue;
    const std::string symbol(attribute(element, "material"));
    const Inputs inputs = addInputs(element, uvSets(symbol), id + "v");
    Primitive primitive = {symbol, inputs.channels, kind == "trifans", {}};
    const Faces faces = facesOf(element, inputs.stride, primitive.isHole);
    if (faces.sizes.empty()) continue;
    if (positions.empty())
      throw Refusal(fmt::format("its geometry '{}' has faces, but no positions", attribute(geometry, "id")));
    geometries_ += fmt::format(R"(<polylist material="{}" count="{}">{}<vcount>{}</vcount><p>)",
                               nameOfNumber(primitives.size()), faces.sizes.size(), inputs.text,
                               fmt::join(faces.sizes, " "));
    geometries_.append(faces.indices) += "</p></polylist>";
    primitives.push_back(std::move(primitive));
  }
  geometries_ += "</mesh></geometry>";
  if (primitives.empty()) return primitives;
  slots_ = std::max(slots_, primitives.size());
  if (skin) addSkin(skin, id);
  nodes_ += fmt::format(R"(<node id="{}"><instance_geometry url="#{}{}"/></node>)", nameOfNumber(number), id,
                        skin ? "c" : "");
  return primitives;
}

void MeshWriter::addSkin(Element skin, const std::string& geometry) {
  const Element weights = skin.child("vertex_weights");
  std::string& out = controllers_;
  out += fmt::format(R"(<controller id="{0}c"><skin source="#{0}">)", geometry);
  out += "<bind_shape_matrix>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>";
  const std::string joints = addSource(document_.sourceOf(inputOf(skin.child("joints"), "JOINT")), out);
  const std::string bindings =
      addSource(document_.sourceOf(inputOf(skin.child("joints"), "INV_BIND_MATRIX")), out);
  const std::string shares = addSource(document_.sourceOf(inputOf(weights, "WEIGHT")), out);
  std::string counts;
  const std::size_t count = addIndices(weights.child("vcount"), counts);
  out += fmt::format(
      R"(<joints><input semantic="JOINT" source="#{0}"/><input semantic="INV_BIND_MATRIX" source="#{1}"/></joints>)"
      R"(<vertex_weights count="{3}"><input semantic="JOINT" source="#{0}" offset="0"/><input semantic="WEIGHT" source="#{2}" offset="1"/><vcount>{4}</vcount><v>)",
      joints, bindings, shares, count, counts);
  addIndices(weights.child("v"), out);
  out += "</v></vertex_weights></skin></controller>";
}

std::string MeshWriter::finish() && {
  std::string materials;
  for (std::size_t slot = 0; slot < slots_; ++slot)
    materials +=
        fmt::format(R"(<material id="{}"><instance_effect url="#e"/></material>)", nameOfNumber(slot));
  return fmt::format(
      R"(<COLLADA version="1.4.1"><library_effects><effect id="e"/></library_effects><library_materials>{}</library_materials>)"
      R"(<library_geometries>{}</library_geometries><library_controllers>{}</library_controllers>)"
      R"(<library_visual_scenes><visual_scene id="all">{}</visual_scene></library_visual_scenes>)"
      R"(<scene><instance_visual_scene url="#all"/></scene></COLLADA>)",
      materials, geometries_, controllers_, nodes_);
}

}  // namespace ssao::helper::collada
