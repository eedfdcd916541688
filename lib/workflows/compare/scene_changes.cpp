// Implements findSceneChanges() of scene_facts.h, which puts the differences between two models into words.

#include <fmt/format.h>

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec4.hpp>
#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/settings/recipe.h"
#include "scene/geometry/aabb.h"
#include "workflows/compare/scene_facts.h"

namespace ssao {
namespace {

/// Lengths and ratios that differ by less than this fraction count as equal. The facts are rounded to a
/// ten-thousandth or better.
constexpr double kSameFact = 5e-4;

/// The facts of a model, or of one of its objects.
struct ShapeFacts {
  std::size_t triangles = 0;
  Aabb bounds;
  double area = 0;  ///< Relative to the square of the diagonal.
  glm::dvec3 centroid{};
  glm::dvec4 winding{};

  explicit ShapeFacts(const Json& facts) : triangles(facts.at("triangles")), area(facts.at("area")) {
    for (int i = 0; i < 3; ++i) {
      bounds.min[i] = facts.at("min").at(i);
      bounds.max[i] = facts.at("max").at(i);
      centroid[i] = facts.at("centroid").at(i);
    }
    for (int i = 0; i < 4; ++i) winding[i] = facts.at("winding").at(i);
  }
};

std::string formatShortNumber(double value) {
  return formatNumber(parseNumber(fmt::format("{:.4g}", value)).value_or(0));
}

/// Formats a vector, with the components that are negligible beside `size` as 0.
std::string formatShortVector(const glm::dvec3& vector, double size, std::string_view separator) {
  std::vector<std::string> pieces(3);
  for (int i = 0; i < 3; ++i)
    pieces[i] = std::abs(vector[i]) > kSameFact * size ? formatShortNumber(vector[i]) : "0";
  return join(pieces, separator);
}

/// Returns whether two shapes are alike but for a mirroring or some quarter turns, which swap or negate their
/// axes.
bool isTurnedOrMirrored(const ShapeFacts& before, const ShapeFacts& after) {
  const auto proportions = [](const ShapeFacts& shape) {
    return shape.bounds.extent() / shape.bounds.diagonal();
  };
  const auto sorted = [](glm::dvec3 vector) {
    vector = glm::abs(vector);
    std::sort(&vector.x, &vector.x + 3);
    return vector;
  };
  const auto isNear = [](const glm::dvec3& a, const glm::dvec3& b) {
    return glm::distance(a, b) <= 2 * kSameFact;
  };
  const bool isAlike = before.triangles == after.triangles &&
                       std::abs(before.area - after.area) <= kSameFact * std::max(after.area, 1.0) &&
                       isNear(sorted(proportions(before)), sorted(proportions(after))) &&
                       isNear(sorted(before.centroid), sorted(after.centroid));
  return isAlike &&
         !(isNear(proportions(before), proportions(after)) && isNear(before.centroid, after.centroid));
}

/// Returns the clauses that say how a shape changed, such as "moved by 1,0,0".
std::vector<std::string> describeShapeChange(const ShapeFacts& before, const ShapeFacts& after) {
  std::vector<std::string> clauses;
  const double size = after.bounds.diagonal();
  const auto isSame = [&](const glm::dvec3& a, const glm::dvec3& b) {
    return glm::distance(a, b) <= kSameFact * size;
  };
  const double scale = before.bounds.diagonal() > 0 ? size / before.bounds.diagonal() : 1;
  if (isTurnedOrMirrored(before, after)) {
    clauses.emplace_back("was turned or mirrored");
    if (std::abs(scale - 1) > kSameFact)
      clauses.push_back(fmt::format("became {} times as large", formatShortNumber(scale)));
    return clauses;
  }
  const bool keepsProportions = isSame(before.bounds.extent() * scale, after.bounds.extent());
  const bool keepsSurface = before.triangles == after.triangles && keepsProportions &&
                            std::abs(before.area - after.area) <= kSameFact * std::max(after.area, 1.0);
  if (before.triangles != after.triangles)
    clauses.push_back(
        fmt::format("went from {} to {}", before.triangles, formatCount(after.triangles, "triangle")));
  if (!keepsProportions) {
    clauses.push_back(fmt::format("changed its bounding box from {} to {}",
                                  formatShortVector(before.bounds.extent(), before.bounds.diagonal(), " x "),
                                  formatShortVector(after.bounds.extent(), size, " x ")));
  } else if (std::abs(scale - 1) > kSameFact) {
    clauses.push_back(fmt::format("became {} times as large", formatShortNumber(scale)));
  }
  // A scale about the origin also moves the centre, which is not worth a clause of its own.
  const glm::dvec3 offset = after.bounds.centre() - before.bounds.centre();
  if (keepsProportions && !isSame(offset, {}) &&
      !isSame(before.bounds.centre() * scale, after.bounds.centre()))
    clauses.push_back("moved by " + formatShortVector(offset, size, ","));

  const double windingChange = glm::distance(before.winding, after.winding);
  const bool isNegated = glm::length(before.winding + after.winding) < windingChange / 20;
  if (windingChange > 4 * kSameFact && isNegated && keepsProportions) {
    clauses.emplace_back("turned inside out, since its winding is reversed");
  } else if (windingChange > 4 * kSameFact && keepsSurface) {
    clauses.emplace_back("has faces that were moved, turned or reversed in winding");
  } else if (clauses.empty() && !keepsSurface && before.area > 0) {
    clauses.push_back(
        fmt::format("changed shape, and its surface area by {:+.2g}%", 100 * (after.area / before.area - 1)));
  }
  return clauses;
}

/// Shortens a list of sentences about like things, so that a verdict stays readable.
std::vector<std::string> firstFewChanges(std::vector<std::string> sentences, std::string_view noun) {
  constexpr std::size_t kMaxSentences = 5;
  if (sentences.size() <= kMaxSentences) return sentences;
  const std::size_t others = sentences.size() - kMaxSentences + 1;
  sentences.resize(kMaxSentences - 1);
  sentences.push_back(fmt::format("{} more {}s changed", others, noun));
  return sentences;
}

/// Compares two JSON objects that map names to facts. `describe(before, after)` returns what happened to an
/// entry that both have, or an empty string.
template <typename Describe>
std::vector<std::string> describeNamedChanges(const Json& before, const Json& after, std::string_view noun,
                                              const Describe& describe) {
  std::vector<std::string> sentences;
  const auto add = [&](const std::string& name, const std::string& what) {
    if (what.empty()) return;
    sentences.push_back(name.empty() ? fmt::format("an unnamed {} {}", noun, what)
                                     : fmt::format("the {} '{}' {}", noun, excerpt(name), what));
  };
  std::vector<std::string> added;
  for (const auto& item : after.items()) {
    if (!before.contains(item.key())) added.push_back(item.key());
  }
  for (const auto& item : before.items()) {
    const auto namesake =
        std::ranges::find_if(added, [&](const std::string& name) { return after[name] == item.value(); });
    if (after.contains(item.key())) {
      add(item.key(), describe(item.value(), after[item.key()]));
    } else if (namesake != added.end()) {
      add(item.key(), fmt::format("was renamed to '{}'", excerpt(*namesake)));
      added.erase(namesake);
    } else {
      add(item.key(), "was removed");
    }
  }
  for (const std::string& name : added) add(name, "was added");
  return firstFewChanges(std::move(sentences), noun);
}

/// Returns whether one scale, one offset and perhaps a reversal of all faces explain the change of every
/// object.
bool changedAsOne(const Json& before, const Json& after) {
  if (before.at("triangles") != after.at("triangles") || before["objects"].size() != after["objects"].size())
    return false;
  const ShapeFacts from(before);
  const ShapeFacts to(after);
  if (isTurnedOrMirrored(from, to)) return true;
  const double scale = to.bounds.diagonal() / from.bounds.diagonal();
  const double sign = glm::dot(from.winding, to.winding) < 0 ? -1 : 1;
  for (const auto& item : before["objects"].items()) {
    if (!after["objects"].contains(item.key())) return false;
    const ShapeFacts objectFrom(item.value());
    const ShapeFacts objectTo(after["objects"][item.key()]);
    const auto error = [&](glm::dvec3 Aabb::*corner) {
      return glm::distance((objectFrom.bounds.*corner - from.bounds.min) * scale,
                           objectTo.bounds.*corner - to.bounds.min);
    };
    if (error(&Aabb::min) + error(&Aabb::max) > 2 * kSameFact * to.bounds.diagonal() ||
        glm::distance(objectFrom.winding * sign, objectTo.winding) > 20 * kSameFact)
      return false;
  }
  return true;
}

/// The result is empty if the facts do not show the change. It may have entries even if the hash of the
/// geometry is the same, because that leaves out the names of the objects, by which an engine may look them
/// up.
std::vector<std::string> describeGeometryChanges(const Json& before, const Json& after) {
  std::vector<std::string> sentences;
  const auto describe = [](const Json& from, const Json& to) {
    return join(describeShapeChange(ShapeFacts(from), ShapeFacts(to)), ", and ");
  };
  const std::string whole = describe(before, after);
  if (before.contains("objects") && after.contains("objects")) {
    const bool hasSeveral = std::max(before["objects"].size(), after["objects"].size()) > 1;
    if (whole.empty() || (hasSeveral && !changedAsOne(before, after)))
      sentences = describeNamedChanges(before["objects"], after["objects"], "object", describe);
  }
  // The objects explain a change of the model's winding or area better than the model's own sums do.
  const bool isOnlyInside = before.at("triangles") == after.at("triangles") &&
                            before.at("min") == after.at("min") && before.at("max") == after.at("max");
  if (!whole.empty() && (sentences.empty() || !isOnlyInside)) sentences.push_back("the model " + whole);
  return sentences;
}

void describeTextureChanges(const Json& before, const Json& after, SceneChanges& changes) {
  const auto describe = [](const Json& from, const Json& to) -> std::string {
    if (from.is_null()) return to.is_null() ? "" : "is no longer missing";
    if (to.is_null()) return "was lost: its file is missing or cannot be read";
    return from.at(0) == to.at(0) ? "" : "changed";
  };
  changes.materials = describeNamedChanges(before, after, "texture", describe);
  for (const auto& item : after.items()) {
    if (item.value().is_null() && !before.value(item.key(), Json()).is_null())
      changes.lostTextures.push_back(item.key());
  }
}

/// Which of the hashes of two recipes differ.
struct HashChanges {
  bool geometry = false;
  bool materials = false;  ///< That hash also covers the materials' triangles, so it follows the geometry.
  bool bothHaveMaterials = false;
};

SceneChanges compareFacts(const Json& before, const Json& after, const HashChanges& hashes) {
  SceneChanges changes = {.geometry = describeGeometryChanges(before, after), .isFromFacts = true};
  const auto both = [&](const char* list) {
    return hashes.bothHaveMaterials && before.contains(list) && after.contains(list);
  };
  if (hashes.materials && both("textures"))
    describeTextureChanges(before["textures"], after["textures"], changes);
  bool isReassigned = false;
  const auto describe = [&](const Json& from, const Json& to) -> std::string {
    if (from.at(0) != to.at(0)) return "changed colour";
    if (from.at(1) == to.at(1) || !hashes.materials || !changes.geometry.empty()) return "";
    isReassigned = true;
    return fmt::format("went from {} to {}", from[1].get<std::size_t>(), formatCount(to[1], "triangle"));
  };
  if (both("materials")) {
    appendUnique(changes.materials,
                 describeNamedChanges(before["materials"], after["materials"], "material", describe));
    isReassigned = isReassigned || before["materials"].size() != after["materials"].size();
  }

  // Triangles are sorted by material, so giving some another material also changes the hash of the geometry.
  if (hashes.geometry && changes.geometry.empty() && !isReassigned)
    changes.geometry = {
        "its vertices, their order or their normals changed, but not its bounds or its triangle count"};
  // A texture that was only compressed again has the same texels, and explains why the hash differs.
  const bool isRecompressed = both("textures") && before["textures"] != after["textures"];
  if (hashes.materials && !hashes.geometry && changes.materials.empty() && !isRecompressed)
    changes.materials = {"their parameters or assignment, the UVs or the vertex colours changed"};
  return changes;
}

/// `textures` are those of the later image's facts, or null.
SceneChanges compareHashesOnly(const HashChanges& hashes, const Json& textures) {
  SceneChanges changes;
  if (hashes.geometry) changes.geometry = {"it changed, but the older image has no facts that could say how"};
  if (hashes.geometry || !hashes.materials) return changes;
  for (const auto& item : textures.items()) {
    if (!item.value().is_null()) continue;
    changes.lostTextures.push_back(item.key());
    changes.materials.push_back(
        fmt::format("the texture '{}' is missing or cannot be read", excerpt(item.key())));
  }
  if (changes.materials.empty())
    changes.materials = {"they changed, but the older image has no facts that could say how"};
  return changes;
}

/// Throws Json::exception if the facts are malformed.
SceneChanges compareRecipeScenes(const Json& before, const Json& after) {
  const bool bothHaveMaterials = before.contains("materials") && after.contains("materials");
  const HashChanges hashes = {.geometry = before.at("scene") != after.at("scene"),
                              .materials = bothHaveMaterials && before["materials"] != after["materials"],
                              .bothHaveMaterials = bothHaveMaterials};
  if (before.contains(kFactsKey) && after.contains(kFactsKey))
    return compareFacts(before[kFactsKey], after[kFactsKey], hashes);
  return compareHashesOnly(hashes, after.value(kFactsKey, Json::object()).value("textures", Json()));
}

}  // namespace

std::vector<std::string> SceneChanges::lines() const {
  std::vector<std::string> all;
  all.reserve(geometry.size() + materials.size());
  for (const std::string& sentence : geometry) all.push_back("geometry: " + sentence);
  for (const std::string& sentence : materials) all.push_back("materials: " + sentence);
  return all;
}

SceneChanges findSceneChanges(std::string_view recipeBefore, std::string_view recipeAfter) {
  if (std::max(recipeBefore.size(), recipeAfter.size()) > kMaxRecipeBytes) return {};
  try {
    return compareRecipeScenes(parseJson(recipeBefore), parseJson(recipeAfter));
  } catch (const Json::exception&) {
    return {};
  }
}

}  // namespace ssao
