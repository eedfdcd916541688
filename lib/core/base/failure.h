// Errors as values, so that a batch can go on after one item fails and still end with the right exit code.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "ssao/error.h"

namespace ssao {

/// Thrown when a scene cannot be used. A run with one scene treats it as a file error, and a batch as one
/// failed item.
class SceneError : public FileError {
 public:
  using FileError::FileError;
};

/// The kinds of failure, in order from the least to the most serious.
enum class FailureKind { Scene, Usage, File, Device };

struct Failure {
  FailureKind kind = FailureKind::Scene;
  std::string message;
};

/// Runs `work`, and returns its failure if it throws one of the project's errors, a file system error or
/// std::bad_alloc. Other exceptions, such as Cancelled, pass through.
std::optional<Failure> catchFailure(const std::function<void()>& work);

/// Throws the error that catchFailure() would turn into this failure.
[[noreturn]] void rethrow(const Failure& failure);

}  // namespace ssao
