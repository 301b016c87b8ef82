/* docs/formats.md lists these rows, and a test holds it to them. Case and separators do not count, so v_x is
 * vx. A quantity that has no row goes by its one name, and has no unit. */
#include "table/quantities.h"

#include "base/report.h"

const lb_table_quantity lb_table_quantities[] = {
    {"theta|colatitude|colat|zenith|zenith distance|polar|th|vartheta", "rad", 0},
    {"phi|azimuth|azimuthal|varphi|ph", "rad", 0},
    {"cos_theta|cos_th|mu", "", 0},
    {"ra|right ascension|RAJ2000|RAJ|RAJD|alpha", "rad", 0},
    {"dec|declination|decl|de|DEJ2000|DECJ2000|DECJ|DECJD|delta", "rad", 0},
    {"glon|galactic longitude|gal_l|gl|l", "rad", 0},
    {"glat|galactic latitude|gal_b|gb|b", "rad", 0},
    {"elon|ecliptic longitude|elong|lambda", "rad", 0},
    {"elat|ecliptic latitude|beta", "rad", 0},
    {"lon|longitude|long|lng|az", "rad", 0},
    {"lat|latitude|el|elevation|alt|altitude", "rad", 0},
    {"kx|x|nx|ux", "m", LB_ANY_SCALE},
    {"ky|y|ny|uy", "m", LB_ANY_SCALE},
    {"kz|z|nz|uz", "m", LB_ANY_SCALE},

    {"x|pos_x|position_x|x_pos|Points:0|pos:0|position:0|Points_x", "m", LB_ANY_SCALE},
    {"y|pos_y|position_y|y_pos|Points:1|pos:1|position:1|Points_y", "m", LB_ANY_SCALE},
    {"z|pos_z|position_z|z_pos|Points:2|pos:2|position:2|Points_z", "m", LB_ANY_SCALE},
    {"vx|xdot|dx/dt|vel_x|velocity_x|x_vel|v:0|vel:0|velocity:0", "c", 0},
    {"vy|ydot|dy/dt|vel_y|velocity_y|y_vel|v:1|vel:1|velocity:1", "c", 0},
    {"vz|zdot|dz/dt|vel_z|velocity_z|z_vel|v:2|vel:2|velocity:2", "c", 0},
    {"tx|tangent_x|tangent:0", "", 0},
    {"ty|tangent_y|tangent:1", "", 0},
    {"tz|tangent_z|tangent:2", "", 0},
    {"dsigma|delta_sigma|ds|length", "m", LB_ANY_SCALE},
    {"n|harmonic", "", LB_COUNTS},
    {"cx|cos_x", "m", LB_ANY_SCALE},
    {"cy|cos_y", "m", LB_ANY_SCALE},
    {"cz|cos_z", "m", LB_ANY_SCALE},
    {"sx|sin_x", "m", LB_ANY_SCALE},
    {"sy|sin_y", "m", LB_ANY_SCALE},
    {"sz|sin_z", "m", LB_ANY_SCALE},
    {"t|time|tau|timestep|step|frame", "s", 0},
    {"loop|loop_id|loop_index|string|string_id|file|filename", "", 0},
    {"id|index|label|name|curve|detector|experiment|mover", "", 0},

    {"m|mode|n|harmonic", "", LB_COUNTS},
    {"m_low|m_lo|m_min|n_low|n_min", "", LB_COUNTS},
    {"m_high|m_hi|m_max|n_high|n_max", "", LB_MAY_BE_INFINITE},
    {"P|P_m|P_n|power|Gamma_m|Gamma_n", "", 0},
    {"P_err|P_error|power_err|P_m_err|P_n_err|err_P|sigma_P|dP|err|error", "", 0},
    {"lost|chi", "100%", 0},

    {"f|freq|frequency|frequencies|nu", "Hz", 0},
    {"gmu|tension", "", 0},
    {"Omega_h2|h2Omega|Omega_GW_h2|h2Omega_GW|h2Omega_n|h2Omega_noise|h2Omega_PLS|h2Omega_PI|sensitivity", "",
     0},
    {"Omega|Omega_GW|Omega_n|Omega_noise|Omega_PLS|Omega_PI", "", LB_TIMES_H2},
    {"hc|characteristic strain|h_char|h_n", "", 0},
    {"sn|S_eff|S_h|strain spectrum", "1/Hz", 0},
    {"root_sn|sqrt_Sn|sqrt_Sh|sqrt_Seff", "1/sqrt(Hz)", 0},
    {"psd|power spectral density", "1/Hz", 0},
    {"asd|amplitude spectral density", "1/sqrt(Hz)", 0},
    {"strain|hf|strain noise", "1/sqrt(Hz)", LB_KNOWN_BY_UNIT},
    {"strain_power", "1/Hz", LB_KNOWN_BY_UNIT},

    {"power|dP/dOmega|flux|SNR", "1/sr", 0},
    {"pixel|uniq|pix|ipix|pixel_index|pixel_id|pix_id|index|healpix|hpx|hpix|healpix_index", "", 0},
};
const size_t lb_table_quantity_count = LB_COUNT(lb_table_quantities);
