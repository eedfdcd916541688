// Separates a model's subject, which the camera frames, from its scenery, which is drawn but not framed. This
// is the analysis behind --frame subject.
#pragma once

#include "scene/model/model.h"
#include "scene/model/polygons.h"

namespace ssao {

/// The subject is drawn and framed. Scenery is only drawn, and removed geometry is neither.
enum class SceneRole : std::uint8_t { Subject, Scenery, Removed };

/// What the analysis needs to know about an instance, which it treats as a whole. Lengths are in file units.
struct InstanceExtent {
  Aabb box = {};
  double area = 0;
  std::size_t faces = 0;
  SceneRole role = SceneRole::Subject;  ///< markScenery() sets this.
};

/// Returns whether alpha blending makes a material invisible. If `withShadows`, painted shadows and fading
/// floors count too.
bool isSceneryMaterial(const Material& material, bool withShadows);

/// Marks as scenery the faces for whose material isSceneryMaterial() holds. A face that is too far away to
/// compute with collapses to a point. `otherBounds` encloses the model's visible geometry that is not in
/// `polygons`.
void markInvisibleAsScenery(Polygons& polygons, const std::vector<Material>& materials, bool withShadows,
                            const Aabb& otherBounds);

/// Finds the subject among the instances and the faces that are not yet scenery. A huge floor and stray parts
/// become scenery. A sky dome, and anything extremely far away, is removed, for which a face collapses to a
/// point.
void markScenery(Polygons& polygons, std::span<InstanceExtent* const> instances = {});

/// Returns whether markScenery() would clearly shrink the bounds of a model that was loaded without it.
bool isFramedByStrays(const Model& model);

}  // namespace ssao
