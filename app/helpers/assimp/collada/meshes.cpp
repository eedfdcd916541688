#include "helpers/assimp/collada/meshes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>
#include <numeric>

#include "helpers/serve.h"

namespace ssao::helper::collada {
namespace {

bool isDigit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Appends the indices in `list` to `out`, and returns how many there are. It checks them first, because
/// Assimp hangs on a word that is not a number.
std::size_t addIndices(Element list, std::string& out) {
  std::size_t count = 0;
  const std::string_view text = list.child_value();
  forEachWord(text, [&](std::string_view word) {
    if (!std::all_of(word.begin() + (word[0] == '-' ? 1 : 0), word.end(), isDigit))
      throw InputError(fmt::format("'{}' in a <{}> is not an index", word.substr(0, 20), list.name()));
    ++count;
  });
  out.append(text) += ' ';
  return count;
}

/// Appends the numbers in `text` to `out`, and returns how many there are. Words such as "1.#QNAN", which
/// Assimp rejects, become "nan".
std::size_t addFloats(std::string_view text, std::string& out) {
  std::size_t count = 0;
  forEachWord(text, [&](std::string_view word) {
    const auto isPlain = [](char c) { return isDigit(c) || (c >= '+' && c <= '.') || (c | ' ') == 'e'; };
    out.append(std::ranges::all_of(word, isPlain) ? word : "nan") += ' ';
    ++count;
  });
  return count;
}

Element findInput(Element owner, const char* semantic) {
  return owner.find_child_by_attribute("input", "semantic", semantic);
}

Element findArray(const Document& document, Element source) {
  const Element own = source.find_child([](Element child) { return tagName(child).ends_with("_array"); });
  return own ? own : document.find("float_array", attribute(findDescendant(source, "accessor"), "source"));
}

/// Writes the <v> of a skin's weights as pairs of joint and weight, the only layout that Assimp reads. Joint
/// -1 stands for the bind shape, and becomes `bindShapeJoint`.
void addInfluences(Element weights, std::size_t bindShapeJoint, std::string& out) {
  std::size_t stride = 1;
  for (const Element input : weights.children("input"))
    stride = std::max(stride, std::size_t{1} + input.attribute("offset").as_uint());
  const std::size_t jointOffset = findInput(weights, "JOINT").attribute("offset").as_uint();
  const std::size_t weightOffset = findInput(weights, "WEIGHT").attribute("offset").as_uint();
  std::string checked;
  addIndices(weights.child("v"), checked);
  std::vector<std::string_view> words;
  forEachWord(checked, [&](std::string_view word) { words.push_back(word); });
  for (std::size_t first = 0; first + stride <= words.size(); first += stride) {
    const std::string_view joint = words[first + jointOffset];
    out += fmt::format("{} {} ", joint[0] == '-' ? std::to_string(bindShapeJoint) : std::string(joint),
                       words[first + weightOffset]);
  }
}

[[noreturn]] void throwIncompleteFaces(Element primitive) {
  throw InputError(fmt::format("the indices of a <{}> in its geometry '{}' do not add up to whole faces",
                               primitive.name(), attribute(primitive.parent().parent(), "id")));
}

/// Faces in the layout of a <polylist>.
struct Faces {
  std::string indices;
  std::vector<std::size_t> sizes;
};

void addLoop(Element loop, Element primitive, std::size_t stride, Faces& faces) {
  const std::size_t count = addIndices(loop, faces.indices);
  if (count % stride != 0) throwIncompleteFaces(primitive);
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

/// Reads the faces of any kind of primitive. `stride` is the number of indices for each corner. `isHole` is
/// filled if the primitive has holes.
Faces readFaces(Element primitive, std::size_t stride, std::vector<bool>& isHole) {
  Faces faces;
  const std::string_view kind = tagName(primitive);
  for (const Element child : primitive) {
    if (tagName(child) == "p")
      kind == "tristrips" ? addStrip(child, stride, faces) : addLoop(child, primitive, stride, faces);
    for (const Element loop : tagName(child) == "ph" ? child : Element()) {
      isHole.resize(faces.sizes.size());
      isHole.push_back(tagName(loop) == "h");
      addLoop(loop, primitive, stride, faces);
    }
  }
  if (kind != "triangles" && kind != "polylist") return faces;
  const std::size_t corners = std::accumulate(faces.sizes.begin(), faces.sizes.end(), std::size_t{0});
  faces.sizes.assign(primitive.child("vcount") ? 0 : corners / 3, 3);
  forEachWord(primitive.child_value("vcount"),
              [&](std::string_view word) { faces.sizes.push_back(std::strtoul(word.data(), nullptr, 10)); });
  if (std::accumulate(faces.sizes.begin(), faces.sizes.end(), 0.0) != static_cast<double>(corners))
    throwIncompleteFaces(primitive);
  return faces;
}

}  // namespace

std::vector<Joint> readJoints(const Document& document, Element skin) {
  const auto findJointSource = [&](const char* semantic) {
    return document.findSource(findInput(skin.child("joints"), semantic));
  };
  const Element bindings = findJointSource("INV_BIND_MATRIX");
  const std::vector<double> numbers = parseNumbers(findArray(document, bindings).child_value());
  const Element accessor = findDescendant(bindings, "accessor");
  const std::size_t stride = std::max(accessor.attribute("stride").as_uint(), 16U);
  std::vector<Joint> joints;
  forEachWord(findArray(document, findJointSource("JOINT")).child_value(), [&](std::string_view name) {
    const std::size_t first = accessor.attribute("offset").as_uint() + stride * joints.size();
    joints.push_back({name, first + 16 <= numbers.size() ? glm::transpose(glm::make_mat4(&numbers[first]))
                                                         : glm::dmat4(1)});
  });
  return joints;
}

struct MeshWriter::Inputs {
  std::string text;
  std::size_t stride = 1;
  AttributeSelection attributes = {.normals = false, .colours = false, .uvSet = std::nullopt};
};

/// Writes a <source> to `out` on its first use. Returns its new id, or an empty string if it has no values.
std::string MeshWriter::addSource(Element source, std::string& out) {
  const auto [entry, isNew] = sources_.try_emplace(source);
  if (!isNew) return entry->second;
  const Element accessor = findDescendant(source, "accessor");
  std::string values;
  const std::size_t count = addFloats(findArray(document_, source).child_value(), values);

  // A parameter with no name marks a value to skip. The names of the others do not matter, so they become
  // RGBA.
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
  out += fmt::format(R"(<source id="{0}"><float_array id="{0}a" count="{1}">)", entry->second, count);
  out += values;
  out += fmt::format(
      R"(</float_array><technique_common><accessor source="#{}a" count="{}" offset="{}" stride="{}">{}</accessor></technique_common></source>)",
      entry->second, (count - offset) / stride, offset, stride, parameters);
  return entry->second;
}

MeshWriter::Inputs MeshWriter::addInputs(Element primitive, std::string_view uvSet,
                                         const std::string& vertices) {
  // The inputs of <vertices> use the offset of the VERTEX input.
  const unsigned vertexOffset = findInput(primitive, "VERTEX").attribute("offset").as_uint();
  std::vector<std::pair<Element, unsigned>> all;
  for (const Element input : primitive.children("input"))
    all.emplace_back(input, input.attribute("offset").as_uint());
  for (const Element input : primitive.parent().child("vertices").children("input"))
    all.emplace_back(input, vertexOffset);
  // The requested UV set sorts first, and the others by their numbers.
  std::ranges::stable_sort(all, {}, [&](const auto& entry) {
    return attribute(entry.first, "set") == uvSet && !uvSet.empty() ? -1
                                                                    : entry.first.attribute("set").as_int();
  });

  Inputs inputs;
  const auto write = [&](std::string_view semantic, const std::string& source, std::size_t offset) {
    inputs.text +=
        fmt::format(R"(<input semantic="{}" source="#{}" offset="{}"/>)", semantic, source, offset);
  };
  const auto addFirst = [&](std::string_view semantic) {
    for (const auto& [input, offset] : all) {
      const std::string source =
          attribute(input, "semantic") == semantic ? addSource(document_.findSource(input), geometries_) : "";
      if (source.empty()) continue;
      write(semantic, source, offset);
      return true;
    }
    return false;
  };
  inputs.attributes.normals = addFirst("NORMAL");
  inputs.attributes.colours = addFirst("COLOR");
  if (addFirst("TEXCOORD")) inputs.attributes.uvSet = 0;
  for (const auto& entry : all) inputs.stride = std::max(inputs.stride, std::size_t{1} + entry.second);
  // Assimp takes the stride from the highest offset, and the vertices from the last VERTEX input.
  write("VERTEX", vertices, inputs.stride - 1);
  write("VERTEX", vertices, vertexOffset);
  return inputs;
}

std::vector<Primitive> MeshWriter::add(Element geometry, Element skin, const UvSetLookup& uvSets,
                                       std::size_t number) {
  const Element mesh = geometry.child("mesh");
  const std::string id = fmt::format("g{}", number);
  geometries_ += fmt::format(R"(<geometry id="{}"><mesh>)", id);
  const std::string positions =
      addSource(document_.findSource(findInput(mesh.child("vertices"), "POSITION")), geometries_);
  geometries_ += fmt::format(R"(<vertices id="{}v"><input semantic="POSITION" source="#{}"/></vertices>)", id,
                             positions);
  std::vector<Primitive> primitives;
  for (const Element element : mesh) {
    const std::string_view kind = tagName(element);
    if (!kind.starts_with("tri") && !kind.starts_with("poly")) continue;
    const std::string symbol(attribute(element, "material"));
    const Inputs inputs = addInputs(element, uvSets(symbol), id + "v");
    Primitive primitive = {
        .symbol = symbol, .attributes = inputs.attributes, .hasFans = kind == "trifans", .isHole = {}};
    const Faces faces = readFaces(element, inputs.stride, primitive.isHole);
    if (faces.sizes.empty()) continue;
    if (positions.empty())
      throw InputError(
          fmt::format("its geometry '{}' has faces, but no positions", attribute(geometry, "id")));
    geometries_ += fmt::format(R"(<polylist material="{}" count="{}">{}<vcount>{}</vcount><p>)",
                               encodeNumberAsName(primitives.size()), faces.sizes.size(), inputs.text,
                               fmt::join(faces.sizes, " "));
    geometries_.append(faces.indices) += "</p></polylist>";
    primitives.push_back(std::move(primitive));
  }
  geometries_ += "</mesh></geometry>";
  if (primitives.empty()) return primitives;
  slotCount_ = std::max(slotCount_, primitives.size());
  if (skin) addSkin(skin, id);
  nodes_ += fmt::format(R"(<node id="{}"><instance_geometry url="#{}{}"/></node>)",
                        encodeNumberAsName(number), id, skin ? "c" : "");
  return primitives;
}

void MeshWriter::addSkin(Element skin, const std::string& geometry) {
  const Element weights = skin.child("vertex_weights");
  std::string& out = controllers_;
  out += fmt::format(R"(<controller id="{0}c"><skin source="#{0}">)", geometry);
  out += "<bind_shape_matrix>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>";
  // Assimp is needed only to assign the weights to vertices, so its joints are named by number and have
  // identity matrices. One extra joint at the end stands for the bind shape.
  const std::size_t jointCount = readJoints(document_, skin).size();
  const std::string joints = geometry + "j";
  const std::string bindings = geometry + "m";
  std::string names;
  std::string matrices;
  for (std::size_t joint = 0; joint <= jointCount; ++joint) {
    names += encodeNumberAsName(joint) + "j ";
    matrices += "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 ";
  }
  constexpr std::string_view kSource =
      R"(<source id="{0}"><{1} id="{0}a" count="{2}">{3}</{1}><technique_common><accessor source="#{0}a" count="{4}" stride="{5}"/></technique_common></source>)";
  out += fmt::format(kSource, joints, "Name_array", jointCount + 1, names, jointCount + 1, 1);
  out += fmt::format(kSource, bindings, "float_array", 16 * (jointCount + 1), matrices, jointCount + 1, 16);
  const std::string weightSource = addSource(document_.findSource(findInput(weights, "WEIGHT")), out);
  std::string counts;
  const std::size_t count = addIndices(weights.child("vcount"), counts);
  out += fmt::format(
      R"(<joints><input semantic="JOINT" source="#{0}"/><input semantic="INV_BIND_MATRIX" source="#{1}"/></joints>)"
      R"(<vertex_weights count="{3}"><input semantic="JOINT" source="#{0}" offset="0"/><input semantic="WEIGHT" source="#{2}" offset="1"/><vcount>{4}</vcount><v>)",
      joints, bindings, weightSource, count, counts);
  addInfluences(weights, jointCount, out);
  out += "</v></vertex_weights></skin></controller>";
}

std::string MeshWriter::finish() && {
  std::string materials;
  for (std::size_t slot = 0; slot < slotCount_; ++slot)
    materials +=
        fmt::format(R"(<material id="{}"><instance_effect url="#e"/></material>)", encodeNumberAsName(slot));
  return fmt::format(
      R"(<COLLADA version="1.4.1"><library_effects><effect id="e"/></library_effects><library_materials>{}</library_materials>)"
      R"(<library_geometries>{}</library_geometries><library_controllers>{}</library_controllers>)"
      R"(<library_visual_scenes><visual_scene id="all">{}</visual_scene></library_visual_scenes>)"
      R"(<scene><instance_visual_scene url="#all"/></scene></COLLADA>)",
      materials, geometries_, controllers_, nodes_);
}

}  // namespace ssao::helper::collada
