// The exceptions that the library throws.

#pragma once

#include <stdexcept>

#include "ssao/export.h"

namespace ssao {

/// The base of every failure the library reports, apart from std::bad_alloc.
/// what() is a sentence for the user that names the cause.
class SSAO_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A setting is unknown, a value is out of range, or settings contradict each other.
class SSAO_API UsageError : public Error {
 public:
  using Error::Error;
};

/// A file cannot be read, understood or written.
class SSAO_API FileError : public Error {
 public:
  using Error::Error;
};

/// There is no usable OpenGL device, or the device ran out of memory.
class SSAO_API DeviceError : public Error {
 public:
  using Error::Error;
};

/// A progress function asked for the work to stop.
class SSAO_API Cancelled : public Error {
 public:
  using Error::Error;
};

}  // namespace ssao
