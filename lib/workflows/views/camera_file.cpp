#include "workflows/views/camera_file.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numbers>
#include <set>

#include "core/base/encoding.h"
#include "core/image/decode.h"
#include "core/image/image_file.h"
#include "core/platform/read_file.h"
#include "core/settings/syntax.h"
#include "ssao/error.h"
#include "workflows/batch/file_names.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

using CameraJson = nlohmann::json;

/// An error in the file. readCameraFile() catches it, and throws a FileError with the file's name.
struct CameraFileFault {
  std::string cause;
};

double readCameraNumber(const CameraJson& value, std::string_view what) {
  if (value.is_number()) return value.get<double>();
  // Some converters quote their numbers.
  if (const auto number = value.is_string() ? parseNumber(value.get<std::string>()) : std::nullopt)
    return *number;
  throw CameraFileFault{fmt::format("its {} holds a value that is not a number", what)};
}

/// One entry of "frames". A key that the frame lacks is looked up in the root object of the file.
class CameraFrame {
 public:
  CameraFrame(const CameraJson& frame, const CameraJson& root) : frame_(frame), root_(root) {}

  [[nodiscard]] const CameraJson* find(const char* key) const {
    for (const CameraJson* object : {&frame_, &root_}) {
      if (const auto found = object->find(key); found != object->end() && !found->is_null()) return &*found;
    }
    return nullptr;
  }

  [[nodiscard]] std::optional<double> number(const char* key) const {
    const CameraJson* value = find(key);
    return value != nullptr ? std::optional(readCameraNumber(*value, key)) : std::nullopt;
  }

  [[nodiscard]] std::string text(const char* key) const {
    const CameraJson* value = find(key);
    return value != nullptr && value->is_string() ? value->get<std::string>() : "";
  }

  [[nodiscard]] bool isSet(const char* key) const {
    const CameraJson* value = find(key);
    return value != nullptr && *value != 0 && *value != false;
  }

  /// Returns how many of the cameras' units make one unit of the model's file. It is 1 without
  /// "normalization".
  [[nodiscard]] double scale() const {
    const CameraJson* normalization = find("normalization");
    return normalization != nullptr ? readCameraNumber(normalization->at("scale"), "normalization") : 1;
  }

  /// Returns the camera-to-world matrix in the model's coordinates, with any "normalization" undone.
  [[nodiscard]] Pose pose() const {
    const CameraJson* rows = find("transform_matrix");
    if (rows == nullptr) rows = find("transform_matrix_start");  // A rolling-shutter camera has this key.
    const auto isRow = [](const CameraJson& row) { return row.is_array() && row.size() == 4; };
    if (rows == nullptr || !rows->is_array() || rows->size() < 3 || rows->size() > 4 ||
        !std::all_of(rows->begin(), rows->end(), isRow))
      throw CameraFileFault{"it has no transform_matrix of three or four rows with four numbers each"};
    for (std::size_t i = 0; i < 3 && rows->size() == 4; ++i) {
      if (std::abs(readCameraNumber((*rows)[3][i], "transform_matrix")) > 1e-6)
        throw CameraFileFault{
            "the last row of its transform_matrix is not 0, 0, 0, 1; is it stored by columns?"};
    }
    Pose pose{};
    for (std::size_t i = 0; i < pose.size(); ++i)
      pose[i] = readCameraNumber((*rows)[i / 4][i % 4], "transform_matrix");
    if (const CameraJson* normalization = find("normalization")) {
      for (std::size_t i = 0; i < 3; ++i)
        pose[4 * i + 3] =
            (pose[4 * i + 3] - readCameraNumber(normalization->at("offset").at(i), "normalization")) /
            scale();
    }
    if (!syntax::pose().parse(syntax::pose().format(pose)))
      throw CameraFileFault{"its transform_matrix mirrors or shears, or is out of range"};
    return pose;
  }

  /// Returns whether the camera is orthographic. Throws if it is neither orthographic nor a pinhole camera.
  [[nodiscard]] bool isOrthographic() const {
    static const std::set<std::string> kPerspective = {
        "", "OPENCV", "FULL_OPENCV", "PINHOLE", "SIMPLE_PINHOLE", "RADIAL", "SIMPLE_RADIAL"};
    std::string model = text("camera_model");
    // instant-ngp uses these keys instead. Its orthographic camera is refused too, because it has no scale in
    // the model's units.
    for (const auto& [key, lens] : {std::pair{"is_fisheye", "fisheye"},
                                    {"latlong", "panorama"},
                                    {"equirectangular", "panorama"},
                                    {"orthographic", "orthographic, as instant-ngp has it"}}) {
      if (isSet(key)) model = lens;
    }
    if (find("ftheta_p0") != nullptr) model = "f-theta (ftheta)";
    if (model != "ORTHOPHOTO" && !kPerspective.contains(model))
      throw CameraFileFault{fmt::format(
          "its camera is '{}', and only PINHOLE and ORTHOPHOTO ones can be rendered", excerpt(model))};
    return model == "ORTHOPHOTO";
  }

  [[nodiscard]] bool hasDistortion() const {
    const CameraJson* list = find("distortion_params");
    if (list != nullptr && std::any_of(list->begin(), list->end(), [](const CameraJson& coefficient) {
          return readCameraNumber(coefficient, "distortion_params") != 0;
        }))
      return true;
    const auto keys = {"k1", "k2", "k3", "k4", "p1", "p2"};
    return std::ranges::any_of(keys, [&](const char* key) { return number(key).value_or(0) != 0; });
  }

  /// Returns fx, fy, cx and cy in pixels, for an image of this size.
  [[nodiscard]] Intrinsics intrinsics(double width, double height) const {
    // A frame that has any of these keys takes none of them from the root object.
    const auto keys = {"fl_x", "fl_y", "camera_angle_x", "camera_angle_y", "x_fov", "y_fov"};
    const CameraFrame frameOnly(frame_, frame_);
    const CameraFrame& lens =
        std::ranges::any_of(keys, [&](const char* key) { return frameOnly.find(key) != nullptr; }) ? frameOnly
                                                                                                   : *this;
    const auto focalX = lens.focalLength("fl_x", "camera_angle_x", "x_fov", width);
    const auto focalY = lens.focalLength("fl_y", "camera_angle_y", "y_fov", height);
    if (!focalX && !focalY) throw CameraFileFault{"it has neither fl_x nor camera_angle_x nor x_fov"};
    return {focalX ? *focalX : *focalY, focalY ? *focalY : *focalX, number("cx").value_or(width / 2),
            number("cy").value_or(height / 2)};
  }

 private:
  /// Returns the focal length in pixels, from the first of three keys that the frame has: a length in pixels,
  /// a field of view in radians, or one in degrees. `side` is the image's size along that axis.
  [[nodiscard]] std::optional<double> focalLength(const char* length, const char* radians,
                                                  const char* degrees, double side) const {
    if (number(length) || (!number(radians) && !number(degrees))) return number(length);
    const bool inRadians = number(radians).has_value();
    const double angle = inRadians ? *number(radians) : *number(degrees) * std::numbers::pi / 180;
    if (angle <= 0 || angle >= std::numbers::pi)
      throw CameraFileFault{fmt::format("its {} is not a valid field of view in {}",
                                        inRadians ? radians : degrees, inRadians ? "radians" : "degrees")};
    return side / 2 / std::tan(angle / 2);
  }

  const CameraJson& frame_;
  const CameraJson& root_;
};

class CameraFileReader {
 public:
  CameraFileReader(fs::path folder, std::optional<Size> size, Size fallback)
      : folder_(std::move(folder)), size_(size), fallback_(fallback) {}

  CameraFile read(const CameraJson& root) {
    const auto frames = root.find("frames");
    if (frames == root.end() || !frames->is_array() || frames->empty())
      throw CameraFileFault{"it has no list of frames"};
    if (frames->size() > kMaxViews)
      throw CameraFileFault{fmt::format("it has more than {} frames", kMaxViews)};
    for (const CameraJson& frame : *frames) {
      try {
        add(CameraFrame(frame, root));
      } catch (const CameraFileFault& fault) {
        throw CameraFileFault{fmt::format("frame {}: {}", file_.views.size(), fault.cause)};
      }
    }
    // If any name is empty or occurs twice, number all the views instead.
    std::set<std::string> names = {""};
    const bool areDistinct = std::ranges::all_of(
        file_.views, [&](const Viewpoint& view) { return names.insert(view.name).second; });
    for (std::size_t i = 0; i < file_.views.size() && !areDistinct; ++i)
      file_.views[i].name = formatViewNumber(i, file_.views.size());
    return std::move(file_);
  }

 private:
  void warn(const char* warning) {
    if (std::ranges::count(file_.warnings, warning) == 0) file_.warnings.emplace_back(warning);
  }

  /// Tries the extensions that instant-ngp tries, and returns the first file that exists, or else the PNG
  /// name.
  static fs::path findWithExtension(const fs::path& file) {
    for (const char* extension : {".png", ".jpg", ".jpeg", ".bmp", ".tga", ".exr", ""}) {
      if (std::error_code ignored; fs::is_regular_file(file.native() + extension, ignored))
        return file.native() + extension;
    }
    return file.native() + ".png";
  }

  static Image loadPhotograph(const fs::path& file) {
    if (isImageName(file)) return loadImage(file);
    try {
      return decodeRgba(view(readFile(file, 2 * kGibibyte)));
    } catch (const FileError& error) {
      throw CameraFileFault{fmt::format("cannot read '{}': {}", file.string(), error.what())};
    }
  }

  void add(const CameraFrame& frame) {
    fs::path photograph = replaceAll(frame.text("file_path"), "\\", "/");
    const bool lacksExtension = !photograph.empty() && !isImageName(photograph);  // As in the NeRF scenes.
    file_.photographs.push_back(lacksExtension ? findWithExtension(folder_ / photograph)
                                               : folder_ / photograph);
    if (lacksExtension) photograph += ".png";
    const bool isOrthographic = frame.isOrthographic();
    const Size nativeSize = findImageSize(frame);
    const Size size = size_.value_or(nativeSize);
    Intrinsics lens = frame.intrinsics(nativeSize.width, nativeSize.height);
    for (std::size_t i = 0; i < lens.size(); ++i) {
      lens[i] =
          i % 2 == 0 ? lens[i] * size.width / nativeSize.width : lens[i] * size.height / nativeSize.height;
      if (isOrthographic && i < 2) lens[i] *= frame.scale();
    }
    // Remove a rounding difference between fx and fy, because only the cpu device can render non-square
    // pixels.
    if (std::abs(lens[1] / lens[0] - 1) < 1e-7) lens[1] = lens[0];
    if (!syntax::intrinsics().parse(syntax::intrinsics().format(lens)))
      throw CameraFileFault{"its focal lengths or its principal point are out of range"};
    if (frame.hasDistortion())
      warn("its lens distortion is ignored; undistort the photographs before you compare them");
    if (std::abs(1.0 * size.width * nativeSize.height / size.height / nativeSize.width - 1) > 0.01)
      warn("--size has a different aspect ratio from its images, so the pictures are stretched");
    Assignments camera = {{"pose", syntax::pose().format(frame.pose())},
                          {"intrinsics", syntax::intrinsics().format(lens)},
                          {"size", syntax::size().format(size)},
                          {"ortho", isOrthographic ? "true" : "false"}};
    // Reset the other camera settings, which a config file or a recipe may have set.
    camera = camera + Assignments{{"eye", "auto"},
                                  {"target", "auto"},
                                  {"azimuth", "auto"},
                                  {"elevation", "auto"},
                                  {"camera", "none"}};
    file_.views.push_back({escapeFileName(photograph.stem().native()), camera});
  }

  /// Returns the size that a frame's intrinsics refer to: its "w" and "h", or else the size of the first
  /// photograph that exists.
  Size findImageSize(const CameraFrame& frame) {
    if (frame.number("w") && frame.number("h")) {
      const auto size =
          syntax::size().parse(formatNumber(*frame.number("w")) + "x" + formatNumber(*frame.number("h")));
      if (!size)
        throw CameraFileFault{fmt::format("its w and h must be whole numbers from 1 to {}", kMaxImageSide)};
      return *size;
    }
    if (std::error_code ignored; !photographSize_ && fs::is_regular_file(file_.photographs.back(), ignored)) {
      const Image photograph = loadPhotograph(file_.photographs.back());
      photographSize_ = {photograph.width, photograph.height};
    }
    if (!photographSize_ && !size_ && (frame.number("fl_x") || frame.number("cx")))
      throw CameraFileFault{"it has no w and h, and no photograph to take the size from; give --size"};
    if (!photographSize_ && !size_)
      warn(
          "it has no w and h, and no photograph to take the size from, so the default size is used; give "
          "--size");
    return photographSize_.value_or(size_.value_or(fallback_));
  }

  fs::path folder_;
  std::optional<Size> size_;
  Size fallback_;
  std::optional<Size> photographSize_;
  CameraFile file_;
};

}  // namespace

CameraFile readCameraFile(const fs::path& file, std::optional<Size> size, Size fallback) {
  const std::string text = toUtf8(readTextFile(file));
  std::string cause;
  try {
    if (isLfsPointer(text)) throw CameraFileFault{kLfsPointerMessage};
    return CameraFileReader(file.parent_path(), size, fallback)
        .read(CameraJson::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true));
  } catch (const CameraFileFault& fault) {
    cause = fault.cause;
  } catch (const CameraJson::exception& error) {
    const std::string_view message = error.what();
    cause = fmt::format("its JSON is damaged: {}", message.substr(message.find(' ') + 1, 200));
  }
  throw FileError(fmt::format("cannot take cameras from '{}': {}", file.string(), cause));
}

}  // namespace ssao
