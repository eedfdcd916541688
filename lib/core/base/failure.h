#pragma once

#include <functional>
#include <optional>
#include <string>

#include "ssao/error.h"

namespace ssao {

/// A scene cannot be used. Alone it is a file problem; among many it is one failed item.
class SceneError : public FileError {
 public:
  using FileError::FileError;
};

/// From the least to the most serious.
enum class FailureKind { Scene, Usage, File, Device };

struct Failure {
  FailureKind kind = FailureKind::Scene;
  std::string message;
};

/// Runs one item. Gives the failure if it is one that need not stop the others.
std::optional<Failure> catchFailure(const std::function<void()>& work);

/// Throws the error that attempt() would turn into this failure.
[[noreturn]] void rethrow(const Failure& failure);

}  // namespace ssao
