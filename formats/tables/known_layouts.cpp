#include "formats/tables/known_layouts.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "formats/tables/columns.hpp"
#include "formats/values/text.hpp"

namespace flyby {
namespace {

using Heights = KnownLayout::Heights;

constexpr auto layouts = std::to_array<KnownLayout>({
    // Ships.
    {.source = "MarineCadastre", .signature = "MMSI,BaseDateTime"},
    {.source = "Danish AIS", .signature = "Type of mobile", .day_first = true},
    // The metadata of other messages repeats the ship's last position under a fresh time.
    {.source = "aisstream",
     .signature = "MessageType,MetaData.MMSI,MetaData.time_utc",
     .id = "MetaData.MMSI",
     .time = "MetaData.time_utc",
     .lon = "MetaData.longitude",
     .lat = "MetaData.latitude",
     .kind = "MessageType",
     .kinds = "PositionReport StandardClassBPositionReport ExtendedClassBPositionReport "
              "LongRangeAisBroadcastMessage StandardSearchAndRescueAircraftReport "
              "BaseStationReport AidsToNavigationReport"},
    // Its "timestamp" is the second of the minute.
    {.source = "Digitraffic",
     .signature = "mmsi,timestampExternal",
     .id = "mmsi",
     .time = "timestampExternal"},
    {.source = "BarentsWatch", .signature = "mmsi,msgtime", .id = "mmsi"},

    // Aircraft.
    {.source = "OpenSky", .signature = "icao24,baroaltitude", .heights = Heights::metres},
    {.source = "traffic",
     .signature = "icao24,timestamp,altitude,groundspeed,vertical_rate",
     .heights = Heights::feet},
    {.source = "Flightradar24",
     .signature = "Timestamp,UTC,Callsign,Position,Altitude",
     .lon = "Position",
     .lat = "Position",
     .heights = Heights::feet},
    {.source = "EUROCONTROL",
     .signature = "ECTRL ID,Time Over,Flight Level",
     .id = "ECTRL ID",
     .time = "Time Over",
     .day_first = true},

    // Animals.
    {.source = "Movebank",
     .signature = "individual-local-identifier,location-long",
     .lacks_ids = true},
    {.source = "Vectronic", .signature = "CollarID,UTC_Date,UTC_Time", .time = "UTC_Date,UTC_Time"},
    {.source = "Vectronic",
     .signature = "idCollar,acquisitionTime",
     .id = "idCollar",
     .time = "acquisitionTime"},
    {.source = "Lotek", .signature = "Device ID,Date & Time [GMT]", .time = "Date & Time [GMT]"},
    {.source = "Telonics",
     .signature = "Acquisition Time,GPS Fix Time,GPS Latitude,GPS Longitude",
     .time = "GPS Fix Time",
     .lon = "GPS Longitude",
     .lat = "GPS Latitude",
     .alt = "GPS Altitude",
     .one_object = true},
    {.source = "Wildlife Computers", .signature = "DeployID,Ptt,Date", .id = "DeployID"},

    // Microscopy. Since version 7, TrackMate gives long names, short names and units a row each.
    {.source = "TrackMate",
     .signature = "ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T",
     .id = "TRACK_ID",
     .time = "POSITION_T",
     .lacks_ids = true,
     .more_header_rows = 3},
    {.source = "TrackMate",
     .signature = "ID,TRACK_ID,POSITION_X,POSITION_Y,FRAME",
     .id = "TRACK_ID",
     .lacks_ids = true},
    // The frame is also the index of its data frames, and so is often written twice.
    {.source = "trackpy", .signature = "particle,frame,mass,ep", .id = "particle", .time = "frame"},

    // Roads.
    {.source = "SUMO",
     .signature = "timestep_time,vehicle_id,vehicle_x,vehicle_y",
     .id = "vehicle_id",
     .time = "timestep_time",
     .x = "vehicle_x",
     .y = "vehicle_y",
     .z = "vehicle_z",
     .otherwise = "person_id,person_x,person_y,person_z"},
    {.source = "SUMO",
     .signature = "timestep_time,person_id,person_x,person_y",
     .id = "person_id",
     .time = "timestep_time",
     .x = "person_x",
     .y = "person_y",
     .z = "person_z"},
    {.source = "inD",
     .signature = "trackId,frame,xCenter,yCenter",
     .id = "trackId",
     .x = "xCenter",
     .y = "yCenter"},
    // Its frames count from 1 again in each period of recording.
    {.source = "NGSIM",
     .signature = "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y",
     .id = "Vehicle_ID",
     .time = "Global_Time",
     .x = "Local_X",
     .y = "Local_Y",
     .unix_times = true},
});

/// The columns as a flag would take them, or nothing unless the header has them all.
std::string as_flag(const Header& header, std::string_view names) {
  std::string flag;
  for (const std::string_view name : split_at_commas(names)) {
    const Column column = header.first_named(name);
    if (!column) return {};
    flag.append(flag.empty() ? "" : ",").append(header.unique_name(*column));
  }
  return flag;
}

}  // namespace

std::span<const KnownLayout> known_layouts() { return layouts; }

const KnownLayout* find_known_layout(const Header& header, std::size_t rows_of_text) {
  const auto has = [&](std::string_view name) { return header.has_named(name); };
  const auto found = std::ranges::find_if(layouts, [&](const KnownLayout& layout) {
    return (layout.more_header_rows == 0 || rows_of_text > 0) &&
           std::ranges::all_of(split_at_commas(layout.signature), has);
  });
  return found == layouts.end() ? nullptr : &*found;
}

LoadOptions with_layout(LoadOptions options, const Header& header, const KnownLayout* layout) {
  if (layout == nullptr) return options;
  const auto fill = [&](std::string& option, std::string_view names) {
    if (option.empty()) option = as_flag(header, names);
  };
  fill(options.id, layout->id);
  if (options.id.empty() && layout->one_object) options.id = id_from_file;
  const bool placed = !(options.x + options.y + options.lon + options.lat).empty();
  // Whoever places the rows by hand gets the time that any other table would have.
  if (!placed || header.best(usual_time).size() != 1) fill(options.time, layout->time);
  if (placed) return options;
  fill(options.x, layout->x);
  fill(options.y, layout->y);
  fill(options.z, layout->z);
  fill(options.lon, layout->lon);
  fill(options.lat, layout->lat);
  if (options.z.empty()) fill(options.alt, layout->alt);
  return options;
}

}  // namespace flyby
