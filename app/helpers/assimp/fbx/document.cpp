#include "helpers/assimp/fbx/document.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "core/base/text.h"
#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

using namespace std::string_view_literals;

const Record& findPropertyTemplate(const Record& definitions, std::string_view type) {
  const auto found = std::ranges::find(definitions.children, type,
                                       [](const Record& definition) { return definition.text(); });
  return (found != definitions.children.end() ? *found : definitions)["PropertyTemplate"];
}

}  // namespace

std::string parseObjectName(std::string_view text) {
  // A text file has "TYPE::NAME", and a binary file has "NAME\0\1TYPE".
  if (const std::size_t end = text.find("\0\1"sv); end != std::string_view::npos)
    return std::string(text.substr(0, end));
  const std::size_t colons = text.find("::");
  return replaceAll(std::string(text.substr(colons == std::string_view::npos ? 0 : colons + 2)), "&quot;",
                    "\"");
}

double Document::ticksPerSecond() const {
  // Files from version 7700 on say which of two units they use, and 127 stands for the older one.
  const Record& header = file_["FBXHeaderExtension"];
  const bool hasNewUnit =
      header["FBXHeaderVersion"].number(0) >= 1004 && header["OtherFlags"]["TCDefinition"].number(127) != 127;
  return hasNewUnit ? 141'120'000.0 : 46'186'158'000.0;
}

std::vector<const Object*> Object::sources(std::string_view wantedType,
                                           std::string_view wantedSubtype) const {
  std::vector<const Object*> all;
  for (const Connection& connection : connections) {
    if (connection.property.empty() && connection.source->type() == wantedType &&
        (wantedSubtype.empty() || connection.source->subtype == wantedSubtype))
      all.push_back(connection.source);
  }
  return all;
}

const Record& Object::property(std::string_view propertyName) const {
  for (const Record* list : {&record["Properties70"], &record["Properties60"], &defaults["Properties70"]}) {
    const auto found =
        std::ranges::find(list->children, propertyName, [](const Record& entry) { return entry.text(); });
    if (found != list->children.end()) return *found;
  }
  return defaults[""];
}

glm::dvec3 Object::vector(std::string_view propertyName, double fallback) const {
  const std::vector<double> all = property(propertyName).numbers();
  return all.size() >= 3 ? glm::dvec3(all[0], all[1], all[2]) : glm::dvec3(fallback);
}

std::string_view Object::text(std::string_view propertyName) const {
  const Record& found = property(propertyName);
  return found.text(found.values.size() - 1);
}

std::string_view Document::application() const {
  const Record& header = file_["FBXHeaderExtension"]["SceneInfo"];
  const Object info = {header.exists() ? header : file_["Objects"]["SceneInfo"], file_[""]};
  return info.text("LastSaved|ApplicationName");
}

Document::Document(std::string_view bytes) : file_(parse(bytes)) {
  const double version = file_["FBXHeaderExtension"]["FBXVersion"].number(0);
  if (version < 6000 && (version > 0 || file_["Model"].exists() || file_["Media"].exists()))
    throw InputError("it is in an FBX version before 6 (2005); save it as a later version");
  if (!file_["Connections"].exists()) throw InputError("the file is cut short");
  const Record& nothing = file_[""];
  const Record& settings =
      file_["GlobalSettings"].exists() ? file_["GlobalSettings"] : file_["Objects"]["GlobalSettings"];
  objects_.push_back({nothing, nothing});  // The root.
  objects_.push_back({settings, nothing});

  // Version 6 has no ids, and connects objects by their names.
  std::unordered_map<std::string, Object*> byKey;
  for (const std::string_view key : {"0"sv, "Model::Scene"sv, "Scene\0\1Model"sv})
    byKey.emplace(key, &objects_[0]);
  for (const Record& record : file_["Objects"].children) {
    if (record.values.size() < 2) continue;
    const std::size_t nameIndex = record.values[0].isString() ? 0 : 1;
    objects_.push_back({record, findPropertyTemplate(file_["Definitions"], record.name),
                        parseObjectName(record.text(nameIndex)), record.text(nameIndex + 1)});
    byKey.emplace(record.values[0].key(), &objects_.back());
  }
  for (const Record& connection : file_["Connections"].children) {
    if (connection.values.size() < 3 || !connection.text().starts_with('O')) continue;
    const auto from = byKey.find(connection.values[1].key());
    const auto to = byKey.find(connection.values[2].key());
    if (from != byKey.end() && to != byKey.end())
      to->second->connections.push_back({from->second, connection.text(3)});
  }
}

}  // namespace ssao::helper::fbx
