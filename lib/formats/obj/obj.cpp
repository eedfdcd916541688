#include "formats/obj/obj.h"

#include <algorithm>
#include <map>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/common/sniff.h"
#include "formats/obj/materials.h"
#include "formats/obj/obj_parser.h"
#include "formats/obj/statements.h"
#include "formats/obj/write.h"

namespace ssao {
namespace {

std::string explainMissingFaces(const ObjData& obj, std::string_view text) {
  if (trim(text).empty()) return "it is empty";
  if (obj.freeForms > 0) return "it has only free-form (NURBS) surfaces; export them as a polygon mesh";
  if (obj.linesAndPoints > 0) return "it has only lines or points, and no faces";
  if (text.find("newmtl") != std::string_view::npos) return "it seems to be an MTL material library";
  return "it is text with no vertices and no faces";
}

/// Returns the arguments of every statement with this keyword, which must contain the letter m. Geometry
/// statements have no m, so searching for that letter skips them at the speed of memchr().
std::vector<std::string> findStatementArguments(std::string_view keyword, std::string_view text) {
  std::map<std::size_t, std::string> found;
  for (const char letter : {'m', 'M'}) {
    for (std::size_t at = text.find(letter); at != std::string_view::npos; at = text.find(letter, at)) {
      const std::size_t start = text.find_last_of("\r\n", at) + 1;
      std::string_view rest = text.substr(start);
      Statement statement = takeStatement(rest);
      if (statement.keyword == keyword) found[start] = std::move(statement.arguments);
      at = text.size() - rest.size();
    }
  }
  std::vector<std::string> inOrder;
  inOrder.reserve(found.size());
  for (auto& [start, arguments] : found) inOrder.push_back(std::move(arguments));
  return inOrder;
}

ObjData parse(std::string_view text) {
  if (const auto foreign = describeForeignFile(text)) throw ReadError{*foreign};
  try {
    ObjData obj = parseObj(text);
    const bool hasLines = obj.linesAndPoints > 0 && (text.find("\nl ") != std::string_view::npos ||
                                                     text.find("\rl ") != std::string_view::npos);
    if (obj.faceSizes.empty() && (obj.positions.empty() || obj.freeForms > 0 || hasLines))
      throw ReadError{explainMissingFaces(obj, text)};
    return obj;
  } catch (const StatementError& error) {
    throw ReadError{error.cause, lineNumber(text, error.where)};
  }
}

/// Removes the faces that --exclude matches. This runs on the OBJ's own names, before the materials are read,
/// because with --no-materials they never are.
void dropExcluded(ObjData& obj, Exclusions& exclusions) {
  dropFaces(obj, [&](std::size_t index) {
    const FaceState& state = obj.states[index];
    const std::string& groups = obj.groupNames[obj.groupOfState[index]];
    std::vector<std::string> names = splitWords(groups);
    names.insert(names.end(),
                 {groups, obj.objectNames[state.object], toUtf8(obj.materialNames[state.material])});
    return std::ranges::any_of(names, [&](const std::string& name) { return exclusions.match(name); });
  });
}

/// Returns the material names, with "" for those that no face uses, so that their textures are not searched
/// for.
std::vector<std::string> usedMaterialNames(const ObjData& obj) {
  std::vector<std::string> names(obj.materialNames.size());
  for (const FaceState& state : obj.states) {
    if (state.firstFace < obj.faceSizes.size()) names[state.material] = obj.materialNames[state.material];
  }
  return names;
}

Asset toPointCloud(ObjData obj, const ReadContext& context) {
  checkModelSize(static_cast<double>(obj.positions.size()), 0, context);
  Asset contents;
  contents.isPointCloud = true;
  // A scan has neither of these, but a mesh whose file was cut short before its faces has.
  if (!obj.texcoords.empty() || (!obj.normals.empty() && obj.normals.size() != obj.positions.size()))
    obj.warnings.emplace_back(
        "it has no faces, so its vertices are drawn as points; the file may be cut short");
  contents.warnings = std::move(obj.warnings);
  contents.polygons = std::move(static_cast<Polygons&>(obj));
  return contents;
}

Asset read(std::string_view bytes, const ReadContext& context) {
  const auto wide = decodeWideText(bytes);
  ObjData obj = parse(withoutByteOrderMark(wide ? *wide : bytes));
  if (obj.faceSizes.empty()) return toPointCloud(std::move(obj), context);
  if (!context.exclusions.empty()) dropExcluded(obj, context.exclusions);
  const std::vector<std::string> used = usedMaterialNames(obj);
  Asset contents;
  contents.polygons = std::move(static_cast<Polygons&>(obj));
  contents.warnings = std::move(obj.warnings);
  contents.objectNames = std::move(obj.objectNames);
  if (obj.linesAndPoints > 0) contents.features |= kPointsOrLines;
  contents.materials.resize(obj.materialNames.size());
  if (!context.settings.noMaterials) readMaterials(obj.libraries, used, context, contents);
  contents.exporterWritesSrgb = detectExporter(bytes).writesSrgb;
  return contents;
}

Asset readAssetNames(std::string_view bytes, const ReadContext& context) {
  const auto wide = decodeWideText(bytes);
  const std::string_view text = withoutByteOrderMark(wide ? *wide : bytes);
  std::vector<std::string> names = findStatementArguments("usemtl", text);
  names.emplace_back();
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  Asset contents;
  readMaterials(findStatementArguments("mtllib", text), names, context, contents);
  return contents;
}

}  // namespace

Format objFormat() {
  return {.name = "obj",
          .extensions = {".obj"},
          .up = UpAxis::Y,
          .recognises = [](std::string_view /*bytes*/) { return true; },
          .read = read,
          .readAssetNames = readAssetNames,
          .writeWithUvs = writeObj};
}

}  // namespace ssao
