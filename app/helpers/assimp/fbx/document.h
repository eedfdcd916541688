// The object graph of an FBX file, built from its records.
#pragma once

#include <deque>
#include <glm/vec3.hpp>

#include "helpers/assimp/fbx/records.h"

namespace ssao::helper::fbx {

/// An FBX object, such as a node, a mesh or a material, with the objects that are connected to it.
struct Object {
  struct Connection {
    const Object* source;
    std::string_view property;  ///< The property that it is connected to, or empty for the object itself.
  };

  const Record& record;
  const Record& defaults;  ///< The property template for this type of object.
  std::string name = {};
  std::string_view subtype = {};
  std::vector<Connection> connections = {};

  [[nodiscard]] std::string_view type() const { return record.name; }

  /// Returns the objects of a type that are connected to this object itself, in the file's order. An empty
  /// `wantedSubtype` matches any subtype.
  [[nodiscard]] std::vector<const Object*> sources(std::string_view wantedType,
                                                   std::string_view wantedSubtype = "") const;

  /// Returns the object's property, or else its template's. If neither has it, the result is an empty record.
  [[nodiscard]] const Record& property(std::string_view propertyName) const;
  [[nodiscard]] double number(std::string_view propertyName, double fallback) const {
    return property(propertyName).number(fallback);
  }
  [[nodiscard]] glm::dvec3 vector(std::string_view propertyName, double fallback) const;
  [[nodiscard]] std::string_view text(std::string_view propertyName) const;
};

/// Returns an object's name without its type.
std::string parseObjectName(std::string_view text);

/// The objects of an FBX file of version 6 or 7.
class Document {
 public:
  /// Parses a file. The document points into `bytes`, which must outlive it. Throws InputError.
  explicit Document(std::string_view bytes);

  [[nodiscard]] const std::deque<Object>& objects() const { return objects_; }
  [[nodiscard]] const Object& root() const { return objects_[0]; }
  [[nodiscard]] const Object& settings() const { return objects_[1]; }
  [[nodiscard]] std::string_view creator() const { return file_["FBXHeaderExtension"]["Creator"].text(); }
  /// Returns the name of the program that last saved the file with Autodesk's SDK, such as "Maya".
  [[nodiscard]] std::string_view application() const;
  /// Returns whether the file has animation in the form of version 6.
  [[nodiscard]] bool hasTakeWithKeys() const { return takes()["Take"]["Model"].exists(); }
  [[nodiscard]] const Record& takes() const { return file_["Takes"]; }
  /// Returns the number of the file's units of time in one second.
  [[nodiscard]] double ticksPerSecond() const;

 private:
  Record file_;
  std::deque<Object> objects_;
};

}  // namespace ssao::helper::fbx
