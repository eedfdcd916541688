// Walks the assemblies of a STEP document, meshes each part once, and splits its faces by colour.

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <GeomLib.hxx>
#include <NCollection_IndexedMap.hxx>
#include <NCollection_Sequence.hxx>
#include <Poly_Triangulation.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <TDataStd_Name.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <algorithm>
#include <deque>
#include <glm/trigonometric.hpp>
#include <map>
#include <optional>

#include "core/base/text.h"
#include "helpers/step/step.h"

namespace ssao::helper {
namespace {

using protocol::kNone;
using ShapeTool = XCAFDoc_ShapeTool;

glm::dvec3 toVec3(const gp_XYZ& given) {
  return {given.X(), given.Y(), given.Z()};
}

glm::dmat4 toMatrix(const TopLoc_Location& location) {
  glm::dmat4 matrix(1);
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column)
      matrix[column][row] = location.Transformation().Value(row + 1, column + 1);
  }
  return matrix;
}

/// Returns a label's name in UTF-8, or an empty string if OpenCASCADE made the name up.
std::string readName(const TDF_Label& label) {
  Handle(TDataStd_Name) attribute;
  if (!label.FindAttribute(TDataStd_Name::GetID(), attribute)) return "";
  const std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
  const bool isMadeUp =
      name.starts_with("=>[") || name == "SOLID" || name == "SHELL" || name == "COMPOUND" || name == "FACE";
  return isMadeUp || name.find_first_not_of(' ') == std::string::npos ? "" : name;
}

/// Appends the triangles of a meshed face to `shape`. Returns false if it has none.
bool addFace(const TopoDS_Face& face, protocol::Shape& shape) {
  TopLoc_Location location;
  const Handle(Poly_Triangulation)& mesh = BRep_Tool::Triangulation(face, location);
  if (mesh.IsNull() || mesh->NbTriangles() == 0) return false;
  shape.patchStarts.push_back(shape.faceSizes.size());
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
  const bool isReversed = face.Orientation() == TopAbs_REVERSED;
  const auto first = static_cast<std::uint32_t>(shape.positions.size());
  for (int i = 1; i <= mesh->NbNodes(); ++i) {
    const glm::dvec3 position = toVec3(mesh->Node(i).Transformed(location).XYZ());
    if (shape.positions.empty()) shape.origin = position;
    shape.positions.emplace_back(position - shape.origin);
    // NormEstim() returns more than 1 at a point that has no normal, such as the tip of a cone.
    gp_Dir normal;
    const bool hasNormal = !surface.IsNull() && mesh->HasUVNodes() &&
                           GeomLib::NormEstim(surface, mesh->UVNode(i), Precision::Confusion(), normal) <= 1;
    shape.normals.emplace_back(hasNormal ? toVec3(normal.XYZ()) : glm::dvec3(0));
  }
  const bool flipsWinding = isReversed != location.Transformation().IsNegative();
  for (int i = 1; i <= mesh->NbTriangles(); ++i) {
    for (const int corner : {1, flipsWinding ? 3 : 2, flipsWinding ? 2 : 3})
      shape.corners.push_back(first + mesh->Triangle(i).Value(corner) - 1);
    shape.faceSizes.push_back(3);
  }
  return true;
}

class Tessellator {
 public:
  Tessellator(const StepDocument& step, protocol::Scene& scene)
      : externalFiles_(step.externalFiles),
        colours_(XCAFDoc_DocumentTool::ColorTool(step.document->Main())),
        scene_(scene) {
    NCollection_Sequence<TDF_Label> roots;
    XCAFDoc_DocumentTool::ShapeTool(step.document->Main())->GetFreeShapes(roots);
    for (const TDF_Label& root : roots) addNode(root, kNone, {}, kNone, kNone);
  }

  void run(ChordError error) {
    meshAllFaces(error);
    for (Part& part : parts_) addShapes(part);
    for (const Instance& instance : instances_) {
      for (protocol::ShapeInstance shapeInstance : parts_[instance.part].shapeInstances) {
        if (shapeInstance.material == kNone) shapeInstance.material = instance.material;
        scene_.nodes[instance.node].instances.push_back(shapeInstance);
      }
    }
    if (unmeshed_ > 0)
      scene_.warnings.push_back(formatCount(unmeshed_, "face") +
                                " cannot be meshed, which leaves holes in '" + firstUnmeshed_ + "'");
  }

 private:
  struct Part {  // NOLINT(bugprone-exception-escape): OpenCASCADE's maps are copied, not moved.
    TDF_Label label;
    NCollection_IndexedMap<TopoDS_Shape, TopTools_ShapeMapHasher> faces = {};
    Bnd_Box box = {};
    /// One for each colour. A material of kNone means that the instance's material applies.
    std::vector<protocol::ShapeInstance> shapeInstances = {};
  };

  struct Instance {
    std::size_t node;
    std::size_t part;
    TopLoc_Location location;
    std::uint32_t material;
  };

  /// Returns the material for a label's colour, or `fallback` if the label has no colour.
  std::uint32_t findOrAddMaterial(const TDF_Label& label, std::uint32_t fallback) {
    Quantity_ColorRGBA colour;
    if (!colours_->GetColor(label, XCAFDoc_ColorSurf, colour) &&
        !colours_->GetColor(label, XCAFDoc_ColorGen, colour))
      return fallback;
    const Quantity_Color& linear = colour.GetRGB();
    const std::string name =
        (colour.Alpha() < 1 ? Quantity_ColorRGBA::ColorToHex(colour) : Quantity_Color::ColorToHex(linear))
            .ToCString();
    const auto [entry, isNew] = materials_.try_emplace(name, scene_.materials.size());
    if (isNew)
      scene_.materials.push_back({.name = name,
                                  .colour = glm::vec3(linear.Red(), linear.Green(), linear.Blue()),
                                  .opacity = colour.Alpha() > 0 ? colour.Alpha() : 1});
    return entry->second;
  }

  /// Adds a label and everything below it as nodes. An instance's colour overrides its part's, which
  /// overrides its assembly's.
  void addNode(const TDF_Label& label, std::uint32_t parent, const TopLoc_Location& location,
               std::uint32_t instanceMaterial, std::uint32_t assemblyMaterial) {
    if (!colours_->IsVisible(label)) return;
    const auto node = static_cast<std::uint32_t>(scene_.nodes.size());
    scene_.nodes.push_back({readName(label), parent, toMatrix(location)});
    if (TDF_Label referred; ShapeTool::GetReferredShape(label, referred))
      return addNode(referred, node, location * ShapeTool::GetLocation(label),
                     findOrAddMaterial(label, kNone), assemblyMaterial);
    const std::uint32_t material =
        instanceMaterial != kNone ? instanceMaterial : findOrAddMaterial(label, assemblyMaterial);
    NCollection_Sequence<TDF_Label> components;
    ShapeTool::GetComponents(label, components);
    for (const TDF_Label& component : components) addNode(component, node, location, kNone, material);
    if (!components.IsEmpty()) return;

    const std::size_t part = findOrAddPart(label);
    instances_.push_back({node, part, location, material});
    if (externalFiles_.contains(label.Tag()) && parts_[part].faces.IsEmpty())
      scene_.nodes[node].externalFile = externalFiles_.at(label.Tag());
  }

  std::size_t findOrAddPart(const TDF_Label& label) {
    // All parts are children of one label, so their tags are unique.
    const auto [entry, isNew] = partNumbers_.try_emplace(label.Tag(), parts_.size());
    if (!isNew) return entry->second;
    Part& part = parts_.emplace_back(Part{label});
    TopExp::MapShapes(ShapeTool::GetShape(label), TopAbs_FACE, part.faces);
    // Bound the faces only, since the whole shape may include loose curves and annotations.
    for (int i = 1; i <= part.faces.Extent(); ++i) BRepBndLib::Add(part.faces(i), part.box, false);
    return entry->second;
  }

  void meshAllFaces(ChordError error) {
    constexpr double kMinRelativeError = 1e-6;  // Relative to the diagonal. Floats resolve little more.
    constexpr double kCoarseRelativeError = 1e-3;
    Bnd_Box box;
    for (const Instance& instance : instances_)
      box.Add(parts_[instance.part].box.FinitePart().Transformed(instance.location));
    if (box.IsVoid()) return;
    const double diagonal = std::sqrt(box.SquareExtent());
    IMeshTools_Parameters& parameters = parameters_;
    parameters.Deflection = std::max({error.isPercent ? error.value / 100 * diagonal : error.value,
                                      kMinRelativeError * diagonal, 10 * Precision::Confusion()});
    // The largest angle between facets keeps small holes round. It is relaxed if a coarse mesh was requested.
    parameters.Angle = glm::radians(parameters.Deflection > kCoarseRelativeError * diagonal ? 60.0 : 30.0);
    parameters.InParallel = true;
    TopoDS_Compound all;
    const BRep_Builder builder;
    builder.MakeCompound(all);
    for (const Part& part : parts_) {
      for (int i = 1; i <= part.faces.Extent(); ++i) builder.Add(all, part.faces(i));
    }
    const BRepMesh_IncrementalMesh mesher(all, parameters);
  }

  /// Repairs a face that the mesher gave up on, and meshes it more finely. Returns false if that fails too.
  /// The mesher fails on a face whose edges have gaps or cross as chords. It also fails on some cones with a
  /// seam, where a finer mesh would never finish unless the face is split first.
  bool addRepairedFace(const TopoDS_Face& face, protocol::Shape& shape) const {
    IMeshTools_Parameters parameters = parameters_;
    for (int attempt = 0; attempt < 3; ++attempt) {
      parameters.Deflection /= 4;
      parameters.Angle /= 2;
      ShapeUpgrade_ShapeDivideClosed seamless(BRepBuilderAPI_Copy(face).Shape());
      seamless.Perform();
      ShapeFix_Shape fixer(seamless.Result());
      fixer.Perform();
      const BRepMesh_IncrementalMesh mesher(fixer.Shape(), parameters);
      const std::size_t patchCount = shape.patchStarts.size();
      bool hasAny = false;
      for (TopExp_Explorer subShape(fixer.Shape(), TopAbs_FACE); subShape.More(); subShape.Next())
        hasAny = addFace(TopoDS::Face(subShape.Current()), shape) || hasAny;
      if (!hasAny) continue;
      shape.patchStarts.resize(patchCount + 1);  // The pieces are still one face, with no line between them.
      return true;
    }
    return false;
  }

  /// Returns the material of each face of a part, indexed from 1, or nothing for a hidden face. Colours are
  /// applied from the largest kind of sub-shape to the smallest, so that the most specific one wins.
  std::vector<std::optional<std::uint32_t>> resolveFaceMaterials(const Part& part) {
    NCollection_Sequence<TDF_Label> labels;
    ShapeTool::GetSubShapes(part.label, labels);
    std::vector<std::pair<TopoDS_Shape, TDF_Label>> subShapes;
    for (const TDF_Label& label : labels) {
      if (const TopoDS_Shape subShape = ShapeTool::GetShape(label); !subShape.IsNull())
        subShapes.emplace_back(subShape, label);
    }
    std::ranges::stable_sort(subShapes, {}, [](const auto& subShape) { return subShape.first.ShapeType(); });
    std::vector<std::optional<std::uint32_t>> materials(part.faces.Extent() + 1, kNone);
    for (const auto& [subShape, label] : subShapes) {
      for (TopExp_Explorer face(subShape, TopAbs_FACE); face.More(); face.Next()) {
        std::optional<std::uint32_t>& material = materials[part.faces.FindIndex(face.Current())];
        if (material)
          material =
              colours_->IsVisible(label) ? std::optional(findOrAddMaterial(label, *material)) : std::nullopt;
      }
    }
    return materials;
  }

  /// Returns whether leaving a face out would show. A sliver that is smaller than the chord error would not.
  [[nodiscard]] bool leavesVisibleHole(const TopoDS_Face& face) const {
    GProp_GProps properties;
    BRepGProp::SurfaceProperties(face, properties);
    Bnd_Box box;
    BRepBndLib::Add(face, box, false);
    const double minArea = parameters_.Deflection * parameters_.Deflection;
    return !(std::abs(properties.Mass()) < minArea && box.SquareExtent() < 1e4 * minArea);
  }

  void addShapes(Part& part) {
    const auto materials = resolveFaceMaterials(part);
    std::map<std::uint32_t, protocol::Shape> shapes;
    for (int i = 1; i <= part.faces.Extent(); ++i) {
      const TopoDS_Face& face = TopoDS::Face(part.faces(i));
      if (!materials[i] || addFace(face, shapes[*materials[i]]) || !leavesVisibleHole(face) ||
          addRepairedFace(face, shapes[*materials[i]]))
        continue;
      if (unmeshed_++ == 0) firstUnmeshed_ = readName(part.label);
    }
    for (auto& [material, shape] : shapes) {
      part.shapeInstances.push_back({static_cast<std::uint32_t>(scene_.shapes.size()), material});
      scene_.shapes.push_back(std::move(shape));
    }
  }

  const std::map<int, std::string>& externalFiles_;
  Handle(XCAFDoc_ColorTool) colours_;
  protocol::Scene& scene_;
  std::map<std::string, std::uint32_t> materials_;
  std::map<int, std::size_t> partNumbers_;
  std::deque<Part> parts_;
  std::vector<Instance> instances_;
  IMeshTools_Parameters parameters_;
  std::size_t unmeshed_ = 0;
  std::string firstUnmeshed_;
};

}  // namespace

void tessellate(const StepDocument& step, ChordError error, protocol::Scene& scene) {
  Tessellator(step, scene).run(error);
}

}  // namespace ssao::helper
