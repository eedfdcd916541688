// A helper program's side of its link to the process that started it. child_process.h is the other side.
#pragma once

#include <string>
#include <string_view>

namespace ssao {

/// Has the system kill this process when its parent ends.
void dieWithParent();

int parentProcessId();

/// Makes every later attempt of this process to open a file fail. Files that are already open stay usable.
void forbidOpeningFiles();

/// Reads all that the parent sends through the socket on standard input. On an error the process exits with
/// code 1.
std::string receiveFromParent();

/// Sends `bytes` to the parent through the socket on standard input. On an error the process exits with
/// code 1.
void sendToParent(std::string_view bytes);

}  // namespace ssao
