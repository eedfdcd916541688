#include "formats/3mf/build.h"

#include <fmt/format.h>

#include <set>

#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao::threemf {
namespace {

/// Returns the name of the package's main .model part. Throws ReadError if the archive is not 3MF.
std::string findRootModelPart(Package& package) {
  std::string root;
  try {
    package.parseXml(
        "_rels/.rels", {[&](const Element& element) {
          if (element.name == "Relationship" && element["Type"].ends_with("/3dmodel") && root.empty())
            root = Package::normaliseName(element["Target"]);
        }});
  } catch (const ReadError&) {
    root.clear();  // Fall back on the usual name, which the model part nearly always has.
  }
  for (const char* ending : {"3dmodel.model", ".model"}) {
    if (!package.has(root)) root = package.findPartEndingWith(ending);
  }
  for (const char* ending : {".usdc", ".usda", ".usd"}) {
    if (root.empty() && !package.findPartEndingWith(ending).empty())
      throw ReadError{"it seems to be a USDZ scene; convert it to glTF or OBJ, for example with Blender"};
  }
  if (root.empty()) throw ReadError{"it seems to be a ZIP archive with no 3MF model in it; unpack it first"};
  return root;
}

void checkNesting(std::size_t depth) {
  if (depth >= kMaxNesting)
    throw ReadError{fmt::format("its components nest deeper than the limit of {}", kMaxNesting)};
}

}  // namespace

Build::Build(Package& package, const ReadContext& context, std::vector<std::string>& warnings)
    : package_(package),
      context_(context),
      warnings_(warnings),
      rootKey_(findRootModelPart(package)),
      root_(loadPart(rootKey_)) {
  findItems();
  project_ = readSlicerProject(package, root_, context, warnings);
  checkSize();
  std::vector<std::size_t> plates = findPlates();
  const auto isPrinted = [&](const ObjectReference& item) {
    return item.isPrintable && expandedSize(item, 0).x > 0;
  };
  // Drop the items that are marked as not printable, unless that would leave nothing to draw.
  if (std::ranges::any_of(items_, isPrinted)) {
    for (std::size_t i = 0; i < items_.size(); ++i) plates[i] = items_[i].isPrintable ? plates[i] : SIZE_MAX;
    std::erase(plates, SIZE_MAX);
    std::erase_if(items_, [](const ObjectReference& item) { return !item.isPrintable; });
  }
  showsFilaments_ = !context.settings.noMaterials && usesSeveralColours();
  selectPlate(plates);
}

ModelPart& Build::loadPart(const std::string& key) {
  if (!parts_.contains(key)) parts_.emplace(key, readModelPart(package_, key, context_, storedCounts_));
  return parts_.at(key);
}

const Object& Build::resolveObject(const ObjectReference& reference) {
  const auto& objects = loadPart(reference.part).objects;
  const auto found = objects.find(reference.object);
  if (found == objects.end())
    throw ReadError{fmt::format("its part '{}' has no object {}", excerpt(reference.part), reference.object)};
  return found->second;
}

const PaintedMesh& Build::paintedMesh(const Object& object) {
  if (!painted_.contains(&object)) painted_.emplace(&object, subdivideByPaint(object, context_));
  return painted_.at(&object);
}

void Build::findItems() {
  items_ = root_.build;
  if (!items_.empty()) return;
  std::set<std::uint32_t> components;
  for (const auto& [id, object] : root_.objects) {
    for (const ObjectReference& component : object.components) {
      if (component.part == rootKey_) components.insert(component.object);
    }
  }
  for (const auto& [id, object] : root_.objects) {
    if (!components.contains(id)) items_.push_back({rootKey_, id});
  }
  warnings_.emplace_back("its build is empty, so all of its objects are shown");
}

glm::dvec3 Build::expandedSize(const ObjectReference& reference, std::size_t depth) {
  const Object& object = resolveObject(reference);
  const auto [entry, isNew] = expandedSizes_.try_emplace(&object);
  if (!isNew && !entry->second)
    throw ReadError{fmt::format("object {} contains itself: its components form a cycle", reference.object)};
  if (!isNew) return *entry->second;
  checkNesting(depth);
  glm::dvec3 size(0, 0, 1);
  if (!object.isSupport) {
    size += glm::dvec3(object.triangles.size(), object.positions.size(), 0);
    // A paint code adds at most one triangle for each digit after its first. This does not count the further
    // splits that remove T-junctions.
    for (const std::string& code : object.paintCodes) size.x += static_cast<double>(code.size() - 1);
    for (const ObjectReference& component : object.components) size += expandedSize(component, depth + 1);
  }
  return *(entry->second = size);
}

void Build::checkSize() {
  glm::dvec3 total(0);
  for (const ObjectReference& item : items_) total += expandedSize(item, 0);
  checkModelSize(total.x, total.y, context_);
  checkInstanceCount(total.z);
  checkExpansionRatio(total.x, total.y, static_cast<double>(context_.fileBytes));
  if (total.x > 0) return;
  throw ReadError{
      package_.findPartEndingWith(".gcode").empty()
          ? "it is a 3MF file whose build has no triangles"
          : "it is a sliced 3MF file, with G-code and no mesh; save the project from the slicer instead"};
}

void Build::forEachMesh(const ObjectReference& item, const std::function<void(const PlacedMesh&)>& visit,
                        const std::function<bool(const Object&)>& isExcluded) {
  const std::function<void(const ObjectReference&, const glm::dmat4&, Filament, std::size_t)> descend =
      [&](const ObjectReference& reference, const glm::dmat4& parentTransform, Filament filament,
          std::size_t depth) {
        checkNesting(depth);
        const Object& object = resolveObject(reference);
        if (object.isSupport || (isExcluded && isExcluded(object))) return;
        for (const Filament inner : {reference.filament, object.filament})
          filament = inner != 0 ? inner : filament;
        const glm::dmat4 transform = parentTransform * reference.transform;
        visit({.part = loadPart(reference.part),
               .object = object,
               .transform = transform,
               .filament = filament});
        for (const ObjectReference& component : object.components)
          descend(component, transform, filament, depth + 1);
      };
  descend(item, glm::dmat4(1), /*filament=*/0, /*depth=*/0);
}

std::vector<std::size_t> Build::findPlates() {
  std::vector<std::size_t> plates;
  std::map<std::uint32_t, std::uint32_t> instances;
  for (const ObjectReference& item : items_) {
    const auto listed = project_.plateOfInstance.find({item.object, instances[item.object]++});
    plates.push_back(listed != project_.plateOfInstance.end() ? listed->second : 0);
    if (project_.firstBed.isEmpty()) continue;
    Aabb bounds;
    forEachMesh(item, [&](const PlacedMesh& placed) {
      for (const Triangle& triangle : placed.object.triangles) {
        for (const std::uint32_t corner : triangle.corners)
          bounds.add(placed.transform * glm::dvec4(placed.object.positions[corner], 1));
      }
    });
    plates.back() = project_.bedAt(bounds.centre());
  }
  plateCount_ = std::max({project_.plateCount, *std::ranges::max_element(plates), std::size_t{1}});
  return plates;
}

void Build::selectPlate(const std::vector<std::size_t>& plates) {
  const Plate wanted = context_.settings.plate;
  if (wanted.number == Plate::kAll) return;
  std::set<std::size_t> inUse;
  for (std::size_t i = 0; i < items_.size(); ++i) {
    if (plates[i] != 0 && expandedSize(items_[i], 0).x > 0) inUse.insert(plates[i]);
  }
  // If no item is on any plate, all items count as being on plate 1.
  if (inUse.empty() && wanted.number > 1) throwEmptyPlateError(wanted, {1});
  if (inUse.empty()) return;
  const std::size_t chosen = wanted.number == Plate::kFirstInUse ? *inUse.begin() : wanted.number;
  if (!inUse.contains(chosen)) throwEmptyPlateError(wanted, {inUse.begin(), inUse.end()});
  std::size_t index = 0;
  for (ObjectReference& item : std::exchange(items_, {})) {
    if (plates[index++] == chosen) items_.push_back(std::move(item));
  }
}

bool Build::usesSeveralColours() {
  if (project_.colours.size() < 2) return false;
  std::set<Filament> used;
  std::set<std::pair<const Object*, Filament>> seen;
  const auto collectFilaments = [&](const PlacedMesh& placed) {
    if (!seen.emplace(&placed.object, placed.filament).second) return;
    const auto& triangles = placed.object.triangles;
    if (placed.object.paintCodes.empty()) {
      for (const Triangle& triangle : triangles) used.insert(placed.filamentOf(triangle));
      return;
    }
    for (const PaintedTriangle& subTriangle : paintedMesh(placed.object).triangles)
      used.insert(placed.filamentOf(subTriangle));
  };
  for (const ObjectReference& item : items_) forEachMesh(item, collectFilaments);
  std::size_t damaged = 0;
  for (const auto& [object, mesh] : painted_) damaged += mesh.damagedCodes;
  if (damaged > 0)
    warnings_.push_back(
        fmt::format("the paint of {} is damaged, and left out", formatCount(damaged, "triangle")));
  if (const std::size_t count = project_.colours.size(); count > 0 && !used.empty() && *used.rbegin() > count)
    warnings_.push_back(fmt::format(
        "it uses filament {}, but its project defines only {}; undefined ones get the colour of filament 1",
        *used.rbegin(), count));
  return std::ranges::any_of(used, [&](Filament filament) {
    return project_.filamentColour(filament) != project_.filamentColour(*used.begin());
  });
}

}  // namespace ssao::threemf
