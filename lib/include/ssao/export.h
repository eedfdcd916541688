// The macro that exports the library's public symbols.

#pragma once

/// Marks a class or function that the shared library exports. All other symbols are hidden.
#define SSAO_API __attribute__((visibility("default")))
